using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>
/// An engine with its store. Entries are played as they are written, and one transaction then stores them with the changes that they
/// caused. So nothing is acknowledged or sent that a restart would not find, and a restart repeats no change. It has one writer.
/// </summary>
internal sealed class DurableEngine : IDisposable
{
    // A checkpoint costs time in proportion to the series, so the samples between two grow with them too.
    private const int MinCheckpointLoad = 50_000;
    private const int CheckpointLoadPerSeries = 50;

    private readonly JournalPage _commit = new(),
        _compacted = new();
    private readonly List<Change> _changes = [];
    private readonly List<double> _expected = [];
    private readonly Dictionary<(string Asset, DateTime Time), HashSet<string>> _events = [];
    private byte[]? _commitPage,
        _compactedPage;
    private long _seq,
        _compactedFrom,
        _snapshotSeq,
        _notes,
        _groups;

    private DurableEngine(Store reader, AssetModel? otherModel)
    {
        var (seq, snapshot) = reader.SnapshotBefore(DateTime.MaxValue);
        Applier = new JournalApplier(snapshot, _changes.Add, otherModel);
        _seq = seq;
        _snapshotSeq = seq;
        _compactedFrom = seq + 1;
        var entries = new List<JournalEntry>();
        foreach (var (first, last, before, page) in reader.PagesFrom(seq))
        {
            JournalPage.Read(page, entries);
            foreach (var entry in JournalPage.After(entries, before))
            {
                Play(entry);
            }

            _changes.Clear();
            _seq = last;

            // The last page that was not full, and the small ones after it, go on being joined.
            if (_compacted.IsFull || _compacted.Count + entries.Count >= JournalPage.FullEntries)
            {
                _compacted.Clear();
                _compactedFrom = last + 1;
                continue;
            }

            _compactedFrom = _compacted.Count == 0 ? first : _compactedFrom;
            entries.ForEach(entry => _compacted.Add(entry));
        }

        Store = reader;
    }

    /// <summary>The writer holds this while it writes entries, and other threads while they read the engine. Commits do without it.</summary>
    public Lock SyncRoot { get; } = new();

    /// <summary>The last checkpoint, up to which samples are in the store and not in <see cref="History"/>'s memory.</summary>
    public long SnapshotSeq => _snapshotSeq;

    public JournalApplier Applier { get; }

    public FleetEngine Engine => Applier.Engine;

    public Store Store { get; private set; }

    public SampleHistory History { get; } = new();

    /// <summary>Whether committed samples also wait in the <see cref="Outbox"/>.</summary>
    public bool FillsOutbox { get; set; }

    public bool HasUncheckpointed => _seq > _snapshotSeq;

    public bool CheckpointIsDue =>
        History.Load + _notes >= MinCheckpointLoad + (CheckpointLoadPerSeries * (long)Applier.Series.All.Count);

    /// <summary>The entries written since the last commit.</summary>
    public int Pending => _commit.Count;

    /// <summary>Opens a folder's store, or makes one. All that a start needs is read before anything is written, so a damaged store stays as it is.</summary>
    /// <param name="start">The state of a new store.</param>
    /// <param name="otherModel">For a replay, a model to use in place of the journal's own.</param>
    public static DurableEngine Open(
        string folder,
        Func<Snapshot> start,
        bool durable = true,
        AssetModel? otherModel = null
    ) => Recording.Guard(folder, () =>
        {
            if (!File.Exists(Path.Combine(folder, Store.FileName)))
            {
                var first = start();
                Store.Create(folder, store => store.AddSnapshot(0, default, first, kept: true));
            }

            using var reader = Store.OpenToRead(folder)!;
            var ledger = new DurableEngine(reader, otherModel);
            var upgrade = reader.Version == 1 ? FormatOneHistory.Rebuild(ledger) : null;
            ledger.Store = Store.OpenToWrite(folder, durable);
            if (upgrade is not null)
            {
                ledger.Upgrade(upgrade);
            }

            return ledger;
        });

    public void Write(in JournalEntry entry)
    {
        _commit.Add(entry);
        _compacted.Add(entry);
        _groups += entry.Kind == EntryKind.Tick ? 1 : 0;
        var accepted = Engine.Input.Accepted;
        var expected = Play(entry);
        if (entry.Kind == EntryKind.Sample && FillsOutbox)
        {
            _expected.Add(Engine.Input.Accepted > accepted ? expected : Outbox.Unjudged);
        }
        else if (entry.Payload is EventEntry report)
        {
            EventsAt(report.Asset, report.Event.Time).Add(Identity(report.Event));
        }
    }

    /// <summary>How many events the asset has at this one's time, and whether it is one of them.</summary>
    public (int Twins, bool IsKnown) TimestampOrdinalOf(string asset, BlockEvent report)
    {
        var known = EventsAt(asset, report.Time);
        return (known.Count, known.Contains(Identity(report)));
    }

    /// <summary>Stores what was written, which must end with a tick. After a failure it can be called again.</summary>
    /// <param name="also">More to write in the same transaction.</param>
    /// <returns>The number of changes stored.</returns>
    public int Commit(Action<Store>? also = null)
    {
        _commitPage ??= _commit.Count > 0 ? _commit.Turn(ChecksumCodec.Plain) : null;
        _compactedPage ??= _compacted.IsFull && _groups > 0 ? _compacted.Turn(ChecksumCodec.Tight) : null;
        var seq = _seq + _groups;
        Store.Commit(() =>
        {
            if ((_compactedPage ?? _commitPage) is { } page)
            {
                Store.AddPage(_compactedPage is null ? _seq + 1 : _compactedFrom, seq, page);
            }

            if (_expected.Count > 0)
            {
                Store.AddToOutbox(Applier.Clock, _commitPage!, _expected);
            }

            foreach (var ((asset, time), known) in _events)
            {
                foreach (var identity in known)
                {
                    Store.Run("INSERT OR IGNORE INTO events VALUES ($1, $2, $3)", asset, time, identity);
                }
            }

            _changes.ForEach(Store.AddChange);
            also?.Invoke(Store);
        });

        var changes = _changes.Count;
        _compactedFrom = _compactedPage is null ? _compactedFrom : seq + 1;
        _seq = seq;
        _groups = 0;
        _commitPage = null;
        _compactedPage = null;
        _changes.Clear();
        _expected.Clear();
        _events.Clear();
        return changes;
    }

    /// <summary>Right after a commit, stores the state and the samples held in memory, so that a restart has no tail to play.</summary>
    /// <param name="kept">Whether the snapshot stays when the next is taken.</param>
    public void Checkpoint(bool kept)
    {
        if (!HasUncheckpointed)
        {
            return;
        }

        // The page stays open, so that a slow feed's pages still grow large enough to compress.
        var page = _compacted.Count > 0 ? _compacted.Pack(ChecksumCodec.Tight) : null;
        var snapshot = Applier.Snapshot();
        Store.Commit(() =>
        {
            if (page is not null)
            {
                Store.AddPage(_compactedFrom, _seq, page);
            }

            History.Flush(Store);
            Store.AddSnapshot(_seq, Applier.Clock, snapshot, kept);
        });
        lock (SyncRoot)
        {
            History.Flushed();
            _snapshotSeq = _seq;
            _notes = 0;
        }
    }

    public void Dispose() => Store.Dispose();

    private static string Identity(BlockEvent report) =>
        JsonSerializer.Serialize<object?[]>(
            [
                report.Type,
                report.Block,
                report.Id,
                (object?)report.UnitName ?? report.Unit,
                report.Permanent,
                report.Message,
            ],
            Json.Compact
        );

    /// <summary>The rebuilt state is journalled, so that a restart and a replay come to it too.</summary>
    private void Upgrade(UpgradeEntry upgrade)
    {
        // A moment later, so that no new alarm can have the id of an old one.
        Write(new JournalEntry(EntryKind.Clock, Applier.Clock.AddMilliseconds(1)));
        Write(JournalEntry.Of(upgrade));
        Write(new JournalEntry(EntryKind.Tick));
        Commit(store =>
        {
            Engine.OpenAlarms.ToList().ForEach(store.Keep);
            store.Run($"PRAGMA user_version = {Store.FormatVersion}");
        });
        Checkpoint(kept: true);
    }

    private double Play(in JournalEntry entry)
    {
        if (entry.Kind != EntryKind.Sample)
        {
            _notes += entry.Kind == EntryKind.Note ? 10 : 1;
            return Applier.Play(entry);
        }

        var newest = Applier.Series[entry.Series].Newest;
        var expected = Applier.Play(entry);
        History.Add(
            entry.Series,
            newest,
            new Point(entry.Time.Ticks, new Sample("", entry.Time, entry.Value, entry.Text).Identity, (float)expected)
        );
        return expected;
    }

    private HashSet<string> EventsAt(string asset, DateTime time)
    {
        if (_events.TryGetValue((asset, time), out var known))
        {
            return known;
        }

        return _events[(asset, time)] = [
            .. Store.Rows(
                row => row.GetString(0),
                "SELECT event FROM events WHERE asset = $1 AND time = $2",
                asset,
                time
            ),
        ];
    }
}
