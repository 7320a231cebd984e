using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Reads the journals of a folder's shards as the recording of one shard.</summary>
/// <remarks>
/// Shards take their snapshots at different times. So the recording starts at the latest of them, and the other shards
/// are played up to that clock.
/// </remarks>
internal sealed class MergedRecording : Recording
{
    private readonly List<Store> _stores;
    private readonly List<StoredRecording> _shards;
    private readonly List<ShardStart> _starts;

    /// <summary>For each shard, how many of its groups the start includes.</summary>
    private readonly List<int> _groupsInStart = [];
    private readonly List<DateTime> _snapshotClocks;

    public MergedRecording(string folder, DateTime? from)
        : base(folder)
    {
        _stores = ShardFolders.ReadAtOneInstant(folder);
        try
        {
            _shards = _stores.ConvertAll(store => new StoredRecording(store, from));
            var appliers = _shards.ConvertAll(shard => new JournalApplier(shard.Start, _ => { }));
            _snapshotClocks = appliers.ConvertAll(applier => applier.Clock);
            foreach (var place in ShardFolders.Places(_shards.Count))
            {
                var applier = appliers[place.Index];
                ShardFolders.CheckPlace(_shards[place.Index].Name, applier.Engine.State.Shard, place);
                _groupsInStart.Add(PlayUpTo(_snapshotClocks.Max(), _shards[place.Index], applier));
            }

            _starts = appliers.ConvertAll(applier => new ShardStart(
                applier.Series.All.Count,
                applier.Clock,
                applier.Engine.State.Monitor.InputIsCut
            ));
            Level(appliers, _snapshotClocks.Max());
            Start = ShardStates.Merge(appliers);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override Snapshot Start { get; }

    public override IEnumerable<JournalEntry> Entries()
    {
        var journals = new List<ShardJournal>();
        try
        {
            foreach (var (index, shard) in _shards.Index())
            {
                journals.Add(new ShardJournal(shard, _snapshotClocks[index]));
                for (var skipped = 0; skipped < _groupsInStart[index]; skipped++)
                {
                    journals[index].MoveNext();
                }
            }

            var merger = new JournalMerger(_starts, journals);
            while (merger.NextGroup() is { } group)
            {
                Progress = _shards.Average(shard => shard.Progress);
                foreach (var entry in group)
                {
                    yield return entry;
                }
            }
        }
        finally
        {
            journals.ForEach(journal => journal.Dispose());
        }
    }

    public override void Dispose() => _stores.ForEach(store => store.Dispose());

    /// <returns>The number of groups played.</returns>
    private static int PlayUpTo(DateTime clock, StoredRecording shard, JournalApplier applier)
    {
        using var journal = new ShardJournal(shard, applier.Clock);
        var groups = 0;
        while (journal.HasGroup && journal.Clock <= clock)
        {
            applier.Apply(new JournalEntry(EntryKind.Clock, journal.Clock));
            journal.Group.ForEach(entry => applier.Apply(entry));
            applier.Apply(new JournalEntry(EntryKind.Tick));
            journal.MoveNext();
            groups++;
        }

        return groups;
    }

    /// <summary>Gives each shard the model and the reports that it had yet to copy, and cuts its input if another's is cut.</summary>
    private static void Level(List<JournalApplier> appliers, DateTime clock)
    {
        var shared = appliers.ConvertAll(applier => SharedState.Of(applier.Engine));
        var isCut = appliers.Exists(applier => applier.Engine.State.Monitor.InputIsCut);
        foreach (var applier in appliers)
        {
            applier.Apply(new JournalEntry(EntryKind.Clock, clock));
            foreach (var payload in SharedState.MissingIn(applier.Engine.State, shared))
            {
                applier.Apply(JournalEntry.Of(payload));
            }

            applier.Engine.DeliverHeld(clock);
            applier.Engine.SetInputCut(clock, isCut);
        }
    }
}
