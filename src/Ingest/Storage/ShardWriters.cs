using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>A shard's engine, with the writer of its journal.</summary>
internal sealed record WrittenShard(DurableEngine Durable, JournalWriter Writer)
{
    /// <summary>Whether it has ever had a group.</summary>
    public bool HasBegun => Durable.Applier.Clock != default;
}

/// <summary>Writes to all shards of a folder from one thread, while no service runs.</summary>
/// <remarks>
/// All shards go through the same groups, so their timers and exchanges come as they would in one shard. A shard joins
/// with its first input, since a group would make it expect the assets that the model lists.
/// </remarks>
internal sealed class ShardWriters(IReadOnlyList<DurableEngine> engines, TimeSpan maxAhead)
{
    private DateTime _groupClock;

    public List<WrittenShard> All { get; } =
    [.. engines.Select(engine => new WrittenShard(engine, new JournalWriter(engine, maxAhead, (_, _) => { })))];

    /// <summary>The latest of the shards' clocks.</summary>
    public DateTime Clock => engines.Max(engine => engine.Applier.Clock);

    public bool IsGroupOpen { get; private set; }

    /// <summary>The number of entries written since the last commit.</summary>
    public int PendingEntries
    {
        get
        {
            // This runs for every sample.
            var count = 0;
            foreach (var shard in All)
            {
                count += shard.Durable.PendingEntries;
            }

            return count;
        }
    }

    private List<WrittenShard> Begun => All.FindAll(shard => shard.HasBegun);

    public WrittenShard Of(string asset) => All[ShardPlace.IndexOf(asset, All.Count)];

    /// <summary>Starts a group, after one for each exchange that fell due before it.</summary>
    public void BeginGroup(DateTime clock)
    {
        while (engines.Min(engine => engine.Engine.Exchange.NextDue) is var due && due < clock)
        {
            OpenGroup(due);
            EndGroup();
        }

        OpenGroup(clock);
    }

    /// <summary>Starts a group at the present clock, or later.</summary>
    public void OpenGroup(DateTime clock)
    {
        _groupClock = clock > Clock ? clock : Clock;
        Begun.ForEach(shard => shard.Writer.BeginGroup(_groupClock));
        IsGroupOpen = true;
    }

    /// <summary>Brings a shard that has had no group yet into the open one.</summary>
    public void Join(WrittenShard shard)
    {
        shard.Writer.BeginGroup(_groupClock);
        if (MissingIn(shard) is [_, ..] missing)
        {
            missing.ForEach(shard.Writer.Write);

            // Held reports take effect when the clock is set, which must be before the shard's first input.
            shard.Writer.BeginGroup(_groupClock);
        }
    }

    public void EndGroup()
    {
        All.FindAll(shard => shard.Writer.IsGroupOpen).ForEach(shard => shard.Writer.EndGroup());
        IsGroupOpen = false;
        if (engines.Any(engine => engine.Engine.State.SentReports.Count > engine.Shared.SentReports.Count))
        {
            Level();
        }
    }

    /// <summary>Has each shard copy the model and the reports that it lacks. Call it between groups.</summary>
    public void Level()
    {
        // A shard may copy only what the other has stored, or a crash could leave it with a batch that was never sent.
        Commit();
        var clock = Clock;
        Begun.ForEach(shard => shard.Writer.WriteGroup(clock, MissingIn(shard)));
        Commit();
    }

    public void Commit(params IReadOnlyList<StoreWrite> writes)
    {
        foreach (var engine in engines.Where(engine => engine.PendingEntries > 0 || writes.Count > 0))
        {
            engine.Commit(writes);
        }
    }

    /// <summary>Lists the entries that a shard must journal to be level with what the others have stored.</summary>
    public List<EntryPayload> MissingIn(WrittenShard shard) =>
        SharedState.MissingIn(shard.Durable.Engine.State, [.. engines.Select(engine => engine.Shared)]);
}
