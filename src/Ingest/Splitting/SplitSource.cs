using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>
/// A copy of the folder to be split, in today's format. Its shards have the same models and reports, and all that they
/// hold is in their stores.
/// </summary>
internal sealed class SplitSource : IDisposable
{
    /// <param name="copy">The folder to make.</param>
    public SplitSource(string original, string copy, CancellationToken stop)
    {
        Folder = copy;
        var originals = ShardFolders.All(original);
        try
        {
            ShardFolders.Create(copy, originals.Count, (place, shardCopy) =>
            {
                stop.ThrowIfCancellationRequested();
                var shard = originals[place.Index];
                using var store = Store.OpenToRead(shard) ?? throw Store.Missing(shard);
                store.CopyTo(shardCopy);
                Shards.Add(DurableEngine.Open(shardCopy, () => throw Store.Missing(shard), durable: false));
                ShardFolders.CheckPlace(shard, Shards[^1].Place, place);
            });
            Settle();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Folder { get; }

    public List<DurableEngine> Shards { get; } = [];

    public List<Store> Stores => Shards.ConvertAll(shard => shard.Store);

    public void Dispose() => Shards.ForEach(shard => shard.Dispose());

    private void Settle()
    {
        var newest = Stores.Max(store => store.LastChange());
        Shards.ForEach(shard => shard.ChangeNumbers.SkipTo(newest));

        var writers = new ShardWriters(Shards, maxAhead: TimeSpan.Zero);
        var clock = writers.Clock;
        var isCutAnywhere = Shards.Exists(shard => shard.Engine.State.Monitor.InputIsCut);
        foreach (var shard in writers.All)
        {
            // A new shard's input is cut for all its assets or none. The next start would journal this anyway.
            if (isCutAnywhere && shard.HasBegun && !shard.Durable.Engine.State.Monitor.InputIsCut)
            {
                shard.Writer.WriteGroup(shard.Durable.Applier.Clock, [new InterruptionEntry()]);
            }

            shard.Writer.WriteGroup(clock, writers.MissingIn(shard));

            // This group gives the assets the reports that are in effect by now.
            if (shard.Durable.Engine.Exchange.Relay.NextDue <= clock)
            {
                shard.Writer.BeginGroup(clock);
                shard.Writer.EndGroup();
            }
        }

        writers.Commit();
        Shards.ForEach(shard => shard.Checkpoint(kept: false));
    }
}
