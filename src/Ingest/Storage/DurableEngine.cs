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
/// small page, which the <see cref="PageCompactor"/> later joins with others. A "seq" is the number of a group, counted from 1.
/// </remarks>
internal sealed class DurableEngine : IDisposable
{
    /// <summary>The setting that holds the place in a cluster's stream of the last record stored.</summary>
    public const string PositionSetting = "stream_position";

    private readonly JournalPage _commitPage = new();
    private readonly PageCompactor _compactor;
    private readonly DerivedSamples _derived;
    private readonly List<Change> _changes = [];
    private readonly List<double> _expectedValues = [];
    private readonly EventIdentities _events = new();

    // Packing empties a page, so its bytes are held here until the commit succeeds.
    private byte[]? _commitBytes;
    private CommitRecord? _record;

    /// <summary>The text of the model that the pending entries replace.</summary>
    private string? _replacedModel;

    private volatile SharedState _shared;
    private long _position;
    private long _pendingGroups;

    private DurableEngine(Store reader, ModelSet? otherModel)
    {
        var (seq, snapshot) = reader.ReadNewestSnapshot();
        Applier = new JournalApplier(snapshot, _changes.Add, otherModel);
        _derived = new DerivedSamples(Applier.Series, History);
        Engine.SampleDerived += (asset, in sample, expected, _) => _derived.Add(asset, sample, expected, FillsOutbox);
        Store = reader;
        CommittedSeq = seq;
        _compactor = new PageCompactor(seq + 1);
        Checkpoints = new Checkpointer(this, _compactor, seq);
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

    /// <summary>The last group that is stored.</summary>
    public long CommittedSeq { get; private set; }

    public Checkpointer Checkpoints { get; }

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

    public bool IsCheckpointDue => Checkpoints.IsDue;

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
        _compactor.Add(entry);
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
            _events.Add(Store, report.Asset, report.Event);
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
    public (int Ordinal, bool IsKnown) TimestampOrdinalOf(string asset, BlockEvent report) =>
        _events.TimestampOrdinalOf(Store, asset, report);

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

    /// <summary>Stores what was written, with writes that no cluster is told of.</summary>
    public void CommitLocally(Action<Store> writeMore) => StoreRecord(SealRecord([]), writeMore);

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
    public void Checkpoint(bool kept) => Checkpoints.RunWhole(kept);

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
            FormatOneHistory.Upgrade(engine, upgrade);
        }

        return engine;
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
        var lastSeq = CommittedSeq + _pendingGroups;
        var joinedPage = _compactor.Ready;
        Store.Commit(() =>
        {
            joinedPage?.StoreIn(Store);
            StorePending(record, lastSeq);
            writeMore?.Invoke(Store);
        });

        _compactor.MarkCommitted(lastSeq, joinedPage);
        ChangeNumbers.Confirm(record.Settled);
        ChangeNumbers.NoteStored();
        _shared = SharedState.Of(Engine);
        CommittedSeq = lastSeq;
        ClearPending();
    }

    private void ClearPending()
    {
        _pendingGroups = 0;
        _record = null;
        _commitBytes = null;
        _replacedModel = null;
        lock (SyncRoot)
        {
            _changes.Clear();
        }

        _expectedValues.Clear();
        _derived.MarkCommitted();
        _events.MarkCommitted();
    }

    /// <summary>Plays the entries after the last snapshot. Their changes are dropped, being stored already.</summary>
    private void PlayTail()
    {
        var entries = new List<JournalEntry>();
        var marks = new FlushMarks(Store) { PlayingSeq = CommittedSeq + 1 };
        History.AlreadyStored = marks;
        foreach (var page in Store.PagesFrom(CommittedSeq))
        {
            JournalPage.Read(page.Bytes, entries);
            foreach (var entry in JournalPage.SkipGroups(entries, page.GroupsToSkip))
            {
                Play(entry);
                if (entry.Kind == EntryKind.Tick)
                {
                    marks.PlayingSeq++;
                }
            }

            _changes.Clear();
            CommittedSeq = page.LastSeq;
            _compactor.Resume(page, entries);
        }

        History.AlreadyStored = null;
    }

    private void StorePending(CommitRecord record, long lastSeq)
    {
        if (_commitBytes is not null)
        {
            Store.AddPage(CommittedSeq + 1, lastSeq, _commitBytes);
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
        _events.StorePending(Store);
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

    private double Play(in JournalEntry entry)
    {
        Checkpoints.Before(entry);
        if (entry.Kind != EntryKind.Sample)
        {
            return Applier.Apply(entry);
        }

        var newest = Applier.Series[entry.Series].Newest;
        var expected = Applier.Apply(entry);
        var value = new Sample(Channel: "", entry.Time, entry.Value, entry.Text).Identity;
        History.Add(entry.Series, newest, new HistoryPoint(entry.Time.Ticks, value, (float)expected));
        return expected;
    }
}
