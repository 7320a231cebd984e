using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>The part of a shard's state that the other shards read. It never changes.</summary>
internal sealed record SharedState(
    ModelSet Models,
    long ModelRevision,
    IReadOnlyList<ReportBatch> SentReports,
    IReadOnlyDictionary<int, long> LastBatches
)
{
    public static SharedState Of(FleetEngine engine) =>
        new(engine.Models, engine.State.ModelRevision, engine.State.SentReports, engine.State.LastBatches);

    /// <summary>Lists the entries that a shard must journal to be level with the others.</summary>
    /// <param name="shards">Each shard's state as it is stored, by its index.</param>
    public static List<EntryPayload> MissingIn(FleetState own, IReadOnlyList<SharedState> shards)
    {
        var entries = new List<EntryPayload>();
        if (shards[0].ModelRevision > own.ModelRevision)
        {
            entries.Add(
                new ModelEntry(shards[0].Models.Text, "the first shard") { Revision = shards[0].ModelRevision }
            );
        }

        var receivedByAll = long.MaxValue;
        foreach (var (index, other) in shards.Index().Where(shard => shard.Index != own.Shard.Index))
        {
            var news = other.SentReports.Where(batch => batch.Number > own.LastBatches.GetValueOrDefault(index));
            entries.AddRange(news.Select(batch => new CopiedReportsEntry(batch)));
            receivedByAll = Math.Min(receivedByAll, other.LastBatches.GetValueOrDefault(own.Shard.Index));
        }

        if (own.SentReports is [var oldest, ..] && oldest.Number <= receivedByAll)
        {
            entries.Add(new ReportsReceivedEntry(receivedByAll));
        }

        return entries;
    }
}
