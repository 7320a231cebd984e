using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Copies into a shard's journal what it shares with the others: the models, and their assets' reports.</summary>
/// <remarks>
/// It compares stored states and passes no messages, so a crash between two shards' commits loses nothing. It runs on
/// the write loop's thread, ahead of each group of input.
/// </remarks>
internal sealed class ShardSync(ShardReader own, MonitorReader fleet)
{
    public void CatchUp(JournalWriter writer)
    {
        if (fleet.Shards.Count > 1)
        {
            var shards = fleet.Shards.Select(shard => shard.DurableEngine.Shared).ToList();
            var now = own.Now;
            writer.WriteExchangesBefore(now);
            writer.WriteGroup(now, SharedState.MissingIn(own.DurableEngine.Engine.State, shards));
        }
    }
}
