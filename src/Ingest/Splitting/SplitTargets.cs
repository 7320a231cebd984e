using Sparewatch.Core.State;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>The stores of the new folder, each of which is written in one transaction.</summary>
internal sealed class SplitTargets : IDisposable
{
    public SplitTargets(string folder, int count)
    {
        foreach (var place in ShardFolders.Places(count))
        {
            // With no write-ahead log, a large transaction is written once and not twice.
            var store = Store.OpenToWrite(ShardFolders.FolderOf(folder, place), durable: true);
            Stores.Add(store);
            store.Run("PRAGMA journal_mode = DELETE; BEGIN");
        }
    }

    public List<Store> Stores { get; } = [];

    public int Count => Stores.Count;

    public int IndexOf(string asset) => ShardPlace.IndexOf(asset, Count);

    public Store Of(string asset) => Stores[IndexOf(asset)];

    public void Commit() => Stores.ForEach(store => store.Run("COMMIT"));

    public void Dispose() => Stores.ForEach(store => store.Dispose());
}
