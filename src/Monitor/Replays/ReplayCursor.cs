using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Replays;

/// <summary>Plays a recording up to some time into a scratch store, which then holds what the monitor held at that time.</summary>
/// <remarks>
/// An engine cannot run backwards. So the cursor leaves a few copies of its store on the way forward, and goes back by
/// starting again from the nearest earlier copy. It has no outputs. One thread at a time may move it, and any thread
/// may use its <see cref="Reader"/>.
/// </remarks>
internal sealed class ReplayCursor : TimeProvider, IDisposable
{
    /// <summary>Each copy costs the disk a whole store.</summary>
    private const int MaxCopies = 8;

    /// <summary>Fewer entries than this are played again about as quickly as a copy is made.</summary>
    private const int MinEntriesBetweenCopies = 20_000;

    /// <summary>Bounds the memory that uncommitted entries take during a long seek.</summary>
    private const int MaxEntriesInCommit = 20_000;

    private readonly Recording _recording;
    private readonly ModelOverride? _otherModel;
    private readonly RecordingScan _scan;
    private readonly string _folder;
    private readonly List<StoreCopy> _copies = [];
    private DurableEngine _engine = null!;
    private IEnumerator<JournalEntry> _entries = null!;
    private bool _hasMore;
    private long _entriesPlayed;
    private long _positionTicks;
    private int _run;

    public ReplayCursor(Recording recording, ModelOverride? otherModel, RecordingScan scan, string folder)
    {
        _recording = recording;
        _otherModel = otherModel;
        _scan = scan;
        _folder = folder;
        StartFrom(copy: null);
        MoveTo(scan.From);
    }

    public MonitorReader Reader { get; private set; } = null!;

    public DateTime Position => new(Volatile.Read(ref _positionTicks), DateTimeKind.Utc);

    /// <summary>When the next input arrives, or the end.</summary>
    public DateTime NextInput => _hasMore ? _entries.Current.Time : _scan.To;

    public override DateTimeOffset GetUtcNow() => Position;

    /// <param name="shouldStopEarly">Asked between groups of input. If true, the position is where the engine has got to.</param>
    public void MoveTo(DateTime time, Func<bool>? shouldStopEarly = null)
    {
        time = new DateTime(Math.Clamp(time.Ticks, _scan.From.Ticks, _scan.To.Ticks), DateTimeKind.Utc);
        var nearestCopy = _copies.FindLast(copy => copy.Clock <= time);
        var goesBack = _entriesPlayed > 0 && time < _engine.Applier.Clock;
        var copyIsShortcut = nearestCopy?.EntriesPlayed > _entriesPlayed;
        if (goesBack || copyIsShortcut)
        {
            Dispose();
            StartFrom(nearestCopy);
        }

        while (_hasMore && _entries.Current.Time <= time)
        {
            PlayGroup();
            SaveIfDue();
            if (shouldStopEarly?.Invoke() == true)
            {
                time = _engine.Applier.Clock;
            }
        }

        _engine.Commit();
        Volatile.Write(ref _positionTicks, time.Ticks);
    }

    public void Dispose()
    {
        _entries.Dispose();
        _engine.Dispose();
    }

    private string FolderOf(int run) => Path.Combine(_folder, $"run-{run}");

    /// <param name="copy">Null for the start of the recording.</param>
    private void StartFrom(StoreCopy? copy)
    {
        // The run that is just ending keeps its folder, because screens may still be reading it.
        ScratchFolder.Delete(FolderOf(_run - 1));
        _run++;
        var folder = Directory.CreateDirectory(FolderOf(_run)).FullName;
        if (copy is not null)
        {
            File.Copy(copy.File, Path.Combine(folder, Store.FileName));
        }

        _engine = DurableEngine.Open(folder, () => _recording.Start, durable: false);
        if (copy is null)
        {
            FillNewStore();
        }

        _entries = _recording.Entries().GetEnumerator();
        _hasMore = _entries.MoveNext();
        _entriesPlayed = 0;
        while (_entriesPlayed < copy?.EntriesPlayed)
        {
            MoveToNextEntry();
        }

        Reader = new MonitorReader(_engine, this);
    }

    private void FillNewStore()
    {
        _engine.Store.Commit(() =>
        {
            foreach (var alarm in _engine.Engine.OpenAlarms)
            {
                _engine.Store.SaveAlarm(alarm);
            }
        });
        if (_otherModel is not null)
        {
            // Written as an entry, so that a copy of the store already holds the other model.
            var models = _engine.Engine.Models.ReplacedBy(_otherModel.Models);
            _engine.Write(JournalEntry.Of(new ModelEntry(models.Text, "the replay")));
        }
    }

    private void MoveToNextEntry()
    {
        _entriesPlayed++;
        _hasMore = _entries.MoveNext();
    }

    /// <summary>Plays one clock entry and the input that arrived with it.</summary>
    private void PlayGroup()
    {
        lock (_engine.SyncRoot)
        {
            do
            {
                if (_otherModel is not null && _entries.Current.Kind == EntryKind.Tick)
                {
                    _engine.WriteExchangeIfDue();
                }

                var translated = _otherModel is null
                    ? _entries.Current
                    : _otherModel.Translate(_entries.Current, _engine.Engine.Models);
                if (translated is { } entry)
                {
                    _engine.Write(entry);
                }

                MoveToNextEntry();
            } while (_hasMore && _entries.Current.Kind != EntryKind.Clock);
        }
    }

    private void SaveIfDue()
    {
        var entriesSinceCopy = _entriesPlayed - (_copies.LastOrDefault()?.EntriesPlayed ?? 0);
        if (entriesSinceCopy >= Math.Max(MinEntriesBetweenCopies, _scan.Entries / MaxCopies))
        {
            SaveCopy();
        }
        else if (_engine.PendingEntries >= MaxEntriesInCommit)
        {
            _engine.Commit();
            if (_engine.IsCheckpointDue)
            {
                _engine.Checkpoint(kept: false);
            }
        }
    }

    private void SaveCopy()
    {
        _engine.Commit();
        _engine.Checkpoint(kept: false);

        // The recording is the journal, so the store need not keep its own.
        _engine.Store.Run("DELETE FROM journal");
        var file = Path.Combine(_folder, $"copy-{_copies.Count}.db");
        _engine.Store.Run("VACUUM INTO $1", file);
        _copies.Add(new StoreCopy(file, _engine.Applier.Clock, _entriesPlayed));
    }

    private sealed record StoreCopy(string File, DateTime Clock, long EntriesPlayed);
}
