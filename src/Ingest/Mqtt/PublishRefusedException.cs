using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The broker will not take this message, however often it is sent.</summary>
internal sealed class PublishRefusedException(string topic, string cause)
    : IOException($"Nothing was published on '{DisplayText.Printable(topic)}': {cause}.")
{
    public string Cause => cause;
}
