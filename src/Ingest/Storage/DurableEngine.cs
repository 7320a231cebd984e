using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>An engine together with the store that lets it survive a restart. One thread writes to it.</summary>
/// <remarks>
/// Entries are played as they are written, and one transaction then stores them with the changes that they caused. So
/// nothing is acknowledged or sent that a restart would not find, and a restart repeats no change. Each commit stores a
/// small page. Its entries also go into a compacted page, which replaces the small ones when it is full or at a
/// checkpoint. A "seq" is the number of a group, counted from 1.
/// </remarks>
internal sealed class DurableEngine : IDisposable
{
    /// <summary>The setting that holds the place in a cluster's stream of the last record stored.</summary>
    public const string PositionSetting = "stream_position";

    // A checkpoint costs time in proportion to the series, so the samples between two grow with them too.
    private const int MinCheckpointSamples = 50_000;
    private const int CheckpointSamplesPerSeries = 50;

    /// <summary>An entry with a payload counts as this many samples towards a checkpoint. It was only tuned.</summary>
    private const int PayloadWeightInSamples = 10;

    private readonly JournalPage _commitPage = new();
    private readonly JournalPage _compactedPage = new();
    private readonly DerivedSamples _derived;
    private readonly List<Change> _changes = [];
    private readonly List<double> _expectedValues = [];
    private readonly Dictionary<(string Asset, DateTime Time), HashSet<string>> _eventIdentities = [];

    // Packing empties a page, so its bytes are held here until the commit succeeds.
    private byte[]? _commitBytes;
    private CommitRecord? _record;
    private byte[]? _compactedBytes;

    /// <summary>The text of the model that the pending entries replace.</summary>
    private string? _replacedModel;

    private volatile SharedState _shared;
    private long _position;
    private long _committedSeq;
    private long _compactedFromSeq;
    private long _nonSampleLoad;
    private long _pendingGroups;

    private DurableEngine(Store reader, ModelSet? otherModel)
    {
        var (seq, snapshot) = reader.SnapshotBefore(DateTime.MaxValue);
        Applier = new JournalApplier(snapshot, _changes.Add, otherModel);
        _derived = new DerivedSamples(Applier.Series, History);
        Engine.SampleDerived += (asset, in sample, expected, _) => _derived.Add(asset, sample, expected, FillsOutbox);
        Store = reader;
        SnapshotSeq = seq;
        _committedSeq = seq;
        _compactedFromSeq = seq + 1;
        PlayTail();
        ChangeNumbers = new RowNumbers(Place, reader.LastChange());
        _shared = SharedState.Of(Engine);
        _position = (long?)reader.Setting(PositionSetting) ?? 0;
    }

    /// <summary>
    /// The writer holds this while it writes entries, and other threads hold it while they read the engine. A commit
    /// does not hold it while it waits for the disk.
    /// </summary>
    public Lock SyncRoot { get; } = new();

    /// <summary>The last checkpoint. Samples up to it are in the store, and later ones are in memory.</summary>
    public long SnapshotSeq { get; private set; }

    public JournalApplier Applier { get; }

    public FleetEngine Engine => Applier.Engine;

    public Store Store { get; private set; }

    /// <summary>
    /// Whether it came from <see cref="OpenToRead"/>. Only its own store then agrees with its engine.
    /// </summary>
    public bool IsReadOnly { get; private init; }

    public SampleHistory History { get; } = new();

    public ShardPlace Place => Engine.State.Shard;

    public RowNumbers ChangeNumbers { get; }

    /// <summary>What other shards copy from this one, as of the last commit. Any thread may read it.</summary>
    public SharedState Shared => _shared;

    /// <summary>
    /// In a cluster, this appends each commit to the shard's stream before it is stored, and returns its place there.
    /// If it throws, the engine is ahead of the store for good, and must be opened again.
    /// </summary>
    public Func<CommitRecord, long>? Replicate { get; set; }

    /// <summary>The place in a cluster's stream of the last record that was committed or is being committed.</summary>
    public long Position => Volatile.Read(ref _position);

    /// <summary>Whether committed samples also wait in the <see cref="Outbox"/>.</summary>
    public bool FillsOutbox { get; set; }

    public bool HasUncheckpointed => _committedSeq > SnapshotSeq;

    public bool IsCheckpointDue =>
        History.Load + _nonSampleLoad
        >= MinCheckpointSamples + (CheckpointSamplesPerSeries * (long)Applier.Series.All.Count);

    /// <summary>The changes since the last commit. Hold <see cref="SyncRoot"/> to read them.</summary>
    public IReadOnlyList<Change> UnstoredChanges => _changes;

    /// <summary>The number of entries written since the last commit.</summary>
    public int PendingEntries => _commitPage.Count;

    /// <summary>
    /// Opens a folder's store, or makes one. It reads all that it needs before it writes anything, so a damaged store
    /// stays as it is.
    /// </summary>
    /// <param name="start">The state of a new store.</param>
    /// <param name="otherModel">For a replay, a model to use in place of the journal's own.</param>
    public static DurableEngine Open(
        string folder,
        Func<Snapshot> start,
        bool durable = true,
        ModelSet? otherModel = null
    ) => Recording.ReportingDamage(folder, () => OpenOrCreate(folder, start, durable, otherModel));

    /// <summary>
    /// Opens a folder as one transaction sees it, for one thread to read. Its service may go on writing.
    /// </summary>
    /// <returns>Null for a folder of an earlier format, whose state only an upgrade or a replay can give.</returns>
    public static DurableEngine? OpenToRead(string folder)
    {
        var store = Store.OpenToRead(folder) ?? throw Store.Missing(folder);
        DurableEngine? engine = null;
        try
        {
            store.Run("BEGIN");
            if (store.Version == Store.FormatVersion)
            {
                engine = new DurableEngine(store, otherModel: null) { IsReadOnly = true };
            }

            return engine;
        }
        finally
        {
            if (engine is null)
            {
                store.Dispose();
            }
        }
    }

    /// <summary>Makes a new store that starts with this state.</summary>
    public static void Create(string folder, Snapshot first) =>
        Store.Create(folder, store => store.AddSnapshot(seq: 0, clock: default, first, kept: true));

    public void Write(in JournalEntry entry)
    {
        _commitPage.Add(entry);
        _compactedPage.Add(entry);
        if (entry.Kind == EntryKind.Tick)
        {
            _pendingGroups++;
        }

        if (entry.Payload is ModelEntry)
        {
            _replacedModel ??= Engine.Models.Text;
        }

        var acceptedBefore = Engine.Input.Accepted;
        var expected = Play(entry);
        if (entry.Kind == EntryKind.Sample && FillsOutbox)
        {
            var wasAccepted = Engine.Input.Accepted > acceptedBefore;
            _expectedValues.Add(wasAccepted ? expected : Outbox.NotEvaluated);
        }
        else if (entry.Payload is EventEntry report)
        {
            EventsAt(report.Asset, report.Event.Time).Add(Identity(report.Event));
        }
    }

    /// <summary>Journals the reports of units that are due, if any are. Call it just before a group's tick.</summary>
    public void WriteExchangeIfDue()
    {
        if (Applier.DueExchange() is { } exchange)
        {
            Write(JournalEntry.Of(exchange));
        }
    }

    /// <summary>How many events the asset has at this one's time, and whether it is one of them.</summary>
    public (int Ordinal, bool IsKnown) TimestampOrdinalOf(string asset, BlockEvent report)
    {
        // Only what is to be committed is kept, or a long run of repeats would fill the memory.
        var known = _eventIdentities.GetValueOrDefault((asset, report.Time)) ?? StoredEventsAt(asset, report.Time);
        return (known.Count, known.Contains(Identity(report)));
    }

    /// <summary>Stores what was written, which must end with a tick. After a failure it can be called again.</summary>
    /// <param name="writes">More to write in the same transaction.</param>
    /// <returns>The number of changes stored.</returns>
    public int Commit(params IReadOnlyList<StoreWrite> writes)
    {
        if (_record is null)
        {
            var record = SealRecord(writes);
            Volatile.Write(ref _position, Replicate?.Invoke(record) ?? 0);
            _record = record;
        }

        var changeCount = _record.Changes.Count;
        StoreRecord(_record);
        return changeCount;
    }

    /// <summary>
    /// Plays a commit of the shard's owner, to stay warm. The next <see cref="Commit"/> stores it with the owner's
    /// changes in place of this engine's own, so that every node holds the same history.
    /// </summary>
    public void Follow(CommitRecord record, long position)
    {
        var entries = new List<JournalEntry>();
        if (record.Page.Length > 0)
        {
            JournalPage.Read(record.Page, entries);
            _commitBytes = record.Page;
        }

        FillsOutbox = record.FillsOutbox;
        lock (SyncRoot)
        {
            foreach (var entry in entries)
            {
                Write(entry);
            }
        }

        _commitPage.Clear();
        _record = record;
        Volatile.Write(ref _position, position);
    }

    /// <summary>
    /// Stores the state and the samples held in memory, so that a restart has no tail to play. Call it right after a
    /// commit.
    /// </summary>
    /// <param name="kept">Whether the snapshot stays when the next is taken.</param>
    public void Checkpoint(bool kept)
    {
        if (!HasUncheckpointed)
        {
            return;
        }

        // The page stays open, so that a slow feed's pages still grow large enough to compress.
        var page = _compactedPage.Count > 0 ? _compactedPage.Pack(ChecksumCodec.CompactQuality) : null;
        var snapshot = Applier.TakeSnapshot();
        Store.Commit(() =>
        {
            if (page is not null)
            {
                Store.AddPage(_compactedFromSeq, _committedSeq, page);
            }

            History.Flush(Store);
            Store.AddSnapshot(_committedSeq, Applier.Clock, snapshot, kept);
        });
        lock (SyncRoot)
        {
            History.ClearFlushed();
            SnapshotSeq = _committedSeq;
            _nonSampleLoad = 0;
        }
    }

    public void Dispose() => Store.Dispose();

    private static DurableEngine OpenOrCreate(string folder, Func<Snapshot> start, bool durable, ModelSet? otherModel)
    {
        if (!File.Exists(Path.Combine(folder, Store.FileName)))
        {
            Create(folder, start());
        }

        using var reader = Store.OpenToRead(folder)!;
        if (reader.Version == Store.ShardedFormatVersion)
        {
            throw new BadInputException($"{folder} holds several shards, and cannot be opened as one.");
        }

        var engine = new DurableEngine(reader, otherModel);
        var upgrade = reader.Version == 1 ? FormatOneHistory.Rebuild(engine) : null;
        engine.Store = Store.OpenToWrite(folder, durable);
        if (upgrade is not null)
        {
            engine.Upgrade(upgrade);
        }

        return engine;
    }

    /// <summary>The stored text that tells an event from the asset's others at the same time.</summary>
    private static string Identity(BlockEvent report)
    {
        var unit = (object?)report.UnitName ?? report.Unit;
        object?[] fields = [report.Type, report.Block, report.Id, unit, report.Permanent, report.Message];
        if (report.Type == EventType.Contact)
        {
            fields = [.. fields, report.Start, report.End, report.Station, report.Cancelled];
        }

        if (report.Until is not null)
        {
            fields = [.. fields, report.Start, report.Until];
        }

        return JsonSerializer.Serialize(fields, Json.Compact);
    }

    private CommitRecord SealRecord(IReadOnlyList<StoreWrite> writes)
    {
        _commitBytes = _commitPage.Count > 0 ? _commitPage.PackAndClear(ChecksumCodec.Uncompressed) : null;
        var ids = Place.Count == 1 ? [] : _changes.ConvertAll(_ => ChangeNumbers.Next());
        var settled = ids.Count > 0 ? ids[^1] : ChangeNumbers.Promise();
        return new CommitRecord([.. _changes], ids, writes, FillsOutbox, settled) { Page = _commitBytes ?? [] };
    }

    private void StoreRecord(CommitRecord record, Action<Store>? writeMore = null)
    {
        if (_compactedBytes is null && _compactedPage.IsFull && _pendingGroups > 0)
        {
            _compactedBytes = _compactedPage.PackAndClear(ChecksumCodec.CompactQuality);
        }

        var lastSeq = _committedSeq + _pendingGroups;
        Store.Commit(() =>
        {
            StorePending(record, lastSeq);
            writeMore?.Invoke(Store);
        });

        if (_compactedBytes is not null)
        {
            _compactedFromSeq = lastSeq + 1;
        }

        ChangeNumbers.Confirm(record.Settled);
        ChangeNumbers.NoteStored();
        _shared = SharedState.Of(Engine);
        _committedSeq = lastSeq;
        ClearPending();
    }

    private void ClearPending()
    {
        _pendingGroups = 0;
        _record = null;
        _commitBytes = null;
        _compactedBytes = null;
        _replacedModel = null;
        lock (SyncRoot)
        {
            _changes.Clear();
        }

        _expectedValues.Clear();
        _derived.MarkCommitted();
        _eventIdentities.Clear();
    }

    /// <summary>Plays the entries after the last snapshot. Their changes are dropped, being stored already.</summary>
    private void PlayTail()
    {
        var entries = new List<JournalEntry>();
        foreach (var page in Store.PagesFrom(SnapshotSeq))
        {
            JournalPage.Read(page.Bytes, entries);
            foreach (var entry in JournalPage.SkipGroups(entries, page.GroupsToSkip))
            {
                Play(entry);
            }

            _changes.Clear();
            _committedSeq = page.LastSeq;
            ResumeCompacting(page, entries);
        }
    }

    /// <summary>
    /// Puts the last page that was not full, and the small ones after it, back in the compacted page.
    /// </summary>
    private void ResumeCompacting(StoredPage page, List<JournalEntry> entries)
    {
        if (_compactedPage.IsFull || _compactedPage.Count + entries.Count >= JournalPage.FullEntries)
        {
            _compactedPage.Clear();
            _compactedFromSeq = page.LastSeq + 1;
            return;
        }

        if (_compactedPage.Count == 0)
        {
            _compactedFromSeq = page.FirstSeq;
        }

        foreach (var entry in entries)
        {
            _compactedPage.Add(entry);
        }
    }

    private void StorePending(CommitRecord record, long lastSeq)
    {
        if (_compactedBytes is not null)
        {
            Store.AddPage(_compactedFromSeq, lastSeq, _compactedBytes);
        }
        else if (_commitBytes is not null)
        {
            Store.AddPage(_committedSeq + 1, lastSeq, _commitBytes);
        }

        if (_replacedModel is not null)
        {
            Store.KeepModelForOutbox(_replacedModel);
        }

        if (_expectedValues.Count > 0)
        {
            Store.AddToOutbox(Applier.Clock, _commitBytes!, _expectedValues);
        }

        _derived.StorePending(Store, Applier.Clock);
        foreach (var ((asset, time), identities) in _eventIdentities)
        {
            foreach (var identity in identities)
            {
                Store.Run("INSERT OR IGNORE INTO events VALUES ($1, $2, $3)", asset, time, identity);
            }
        }

        foreach (var (index, change) in record.Changes.Index())
        {
            Store.AddChange(change, record.Ids.Count > 0 ? record.Ids[index] : null);
        }

        foreach (var write in record.Writes)
        {
            write.ApplyTo(Store);
        }

        if (_position > 0)
        {
            Store.Set(PositionSetting, _position);
        }
    }

    /// <summary>Journals the state rebuilt from format 1, so that a restart and a replay reach it too.</summary>
    private void Upgrade(UpgradeEntry upgrade)
    {
        // The clock moves on a moment, so that no new alarm can have the id of an old one.
        Write(new JournalEntry(EntryKind.Clock, Applier.Clock.AddMilliseconds(1)));
        Write(JournalEntry.Of(upgrade));
        Write(new JournalEntry(EntryKind.Tick));
        StoreRecord(SealRecord([]), store =>
        {
            foreach (var alarm in Engine.OpenAlarms)
            {
                store.SaveAlarm(alarm);
            }

            store.Run($"PRAGMA user_version = {Store.FormatVersion}");
        });
        Checkpoint(kept: true);
    }

    private double Play(in JournalEntry entry)
    {
        if (entry.Kind != EntryKind.Sample)
        {
            _nonSampleLoad += entry.Kind == EntryKind.Note ? PayloadWeightInSamples : 1;
            return Applier.Apply(entry);
        }

        var newest = Applier.Series[entry.Series].Newest;
        var expected = Applier.Apply(entry);
        var value = new Sample(Channel: "", entry.Time, entry.Value, entry.Text).Identity;
        History.Add(entry.Series, newest, new HistoryPoint(entry.Time.Ticks, value, (float)expected));
        return expected;
    }

    /// <summary>The identities of an asset's events at one time, whether stored or still to be committed.</summary>
    private HashSet<string> EventsAt(string asset, DateTime time)
    {
        if (_eventIdentities.TryGetValue((asset, time), out var known))
        {
            return known;
        }

        known = StoredEventsAt(asset, time);
        _eventIdentities[(asset, time)] = known;
        return known;
    }

    private HashSet<string> StoredEventsAt(string asset, DateTime time) =>
        [
            .. Store.Rows(
                row => row.GetString(0),
                "SELECT event FROM events WHERE asset = $1 AND time = $2",
                asset,
                time
            ),
        ];
}
