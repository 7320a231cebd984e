using Sparewatch.Ingest.Storage;

namespace Sparewatch.Integration.Tests.Service;

/// <summary>Runs a test's own code inside a commit of the write loop.</summary>
internal sealed record TestWrite(Action<Store> Write) : StoreWrite
{
    public override string Key() => "test";

    public override void ApplyTo(Store store) => Write(store);
}
