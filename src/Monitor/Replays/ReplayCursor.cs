using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Replays;

/// <summary>
/// A recording played up to some time into a scratch store, so that it holds what the service held then and nothing of what came after.
/// It has no outputs. An engine cannot run backwards: going back starts from the nearest of a few copies of the store, left on the way.
/// For one thread at a time; any may read its <see cref="Watch"/>.
/// </summary>
internal sealed class ReplayCursor : TimeProvider, IDisposable
{
    private const int MaxCopies = 8,
        MinBetweenCopies = 20_000,
        EntriesInCommit = 20_000;

    private readonly Recording _recording;
    private readonly ModelOverride? _otherModel;
    private readonly RecordingScan _survey;
    private readonly string _folder;
    private readonly List<Copy> _copies = [];
    private DurableEngine _ledger = null!;
    private IEnumerator<JournalEntry> _entries = null!;
    private bool _more;
    private long _played,
        _position;
    private int _run;

    public ReplayCursor(Recording recording, ModelOverride? otherModel, RecordingScan survey, string folder)
    {
        _recording = recording;
        _otherModel = otherModel;
        _survey = survey;
        _folder = folder;
        StartFrom(null);
        MoveTo(survey.From, () => false);
    }

    public MonitorReader Watch { get; private set; } = null!;

    public DateTime Position => new(Volatile.Read(ref _position), DateTimeKind.Utc);

    /// <summary>When the next input arrives, or the end.</summary>
    public DateTime NextInput => _more ? _entries.Current.Time : _survey.To;

    public override DateTimeOffset GetUtcNow() => Position;

    /// <param name="enough">Asked between groups of input. When it says so, the position stays where the engine has got to.</param>
    public void MoveTo(DateTime time, Func<bool> enough)
    {
        time = new DateTime(Math.Clamp(time.Ticks, _survey.From.Ticks, _survey.To.Ticks), DateTimeKind.Utc);
        var copy = _copies.FindLast(one => one.Clock <= time);
        if ((_played > 0 && time < _ledger.Applier.Clock) || copy?.Played > _played)
        {
            Dispose();
            StartFrom(copy);
        }

        while (_more && _entries.Current.Time <= time)
        {
            PlayGroup();
            time = enough() ? _ledger.Applier.Clock : time;
        }

        _ledger.Commit();
        Volatile.Write(ref _position, time.Ticks);
    }

    public void Dispose()
    {
        _entries.Dispose();
        _ledger.Dispose();
    }

    private string FolderOf(int run) => Path.Combine(_folder, $"run-{run}");

    private void StartFrom(Copy? copy)
    {
        // The run before this one stays, for screens that are still reading it.
        ScratchFolder.Delete(FolderOf(_run - 1));
        var folder = Directory.CreateDirectory(FolderOf(++_run)).FullName;
        if (copy is not null)
        {
            File.Copy(copy.File, Path.Combine(folder, Store.FileName));
        }

        _ledger = DurableEngine.Open(folder, () => _recording.Start, durable: false);
        if (copy is null)
        {
            _ledger.Store.Commit(() => _ledger.Engine.OpenAlarms.ToList().ForEach(_ledger.Store.Keep));
            if (_otherModel is not null)
            {
                // As an entry, so that a copy of the store holds the model and is not changed over a second time.
                _ledger.Write(JournalEntry.Of(new ModelEntry(_otherModel.Model.Text, "the replay")));
            }
        }

        _entries = _recording.Entries().GetEnumerator();
        for ((_played, _more) = (0, _entries.MoveNext()); _played < copy?.Played; _played++)
        {
            _more = _entries.MoveNext();
        }

        Watch = new MonitorReader(_ledger, this);
    }

    private void PlayGroup()
    {
        lock (_ledger.SyncRoot)
        {
            do
            {
                if ((_otherModel is null ? _entries.Current : _otherModel.Translate(_entries.Current)) is { } entry)
                {
                    _ledger.Write(entry);
                }

                _played = _played + 1;
                _more = _entries.MoveNext();
            } while (_more && _entries.Current.Kind != EntryKind.Clock);
        }

        var copyIsDue =
            _played - (_copies.Count == 0 ? 0 : _copies[^1].Played)
            >= Math.Max(MinBetweenCopies, _survey.Entries / MaxCopies);
        if (copyIsDue || _ledger.Pending >= EntriesInCommit)
        {
            _ledger.Commit();
            if (copyIsDue || _ledger.CheckpointIsDue)
            {
                _ledger.Checkpoint(kept: false);
            }
        }

        if (copyIsDue)
        {
            // The recording is the journal, so the store need not keep its own.
            var copy = new Copy(Path.Combine(_folder, $"copy-{_copies.Count}.db"), _ledger.Applier.Clock, _played);
            _ledger.Store.Run("DELETE FROM journal");
            _ledger.Store.Run("VACUUM INTO $1", copy.File);
            _copies.Add(copy);
        }
    }

    private sealed record Copy(string File, DateTime Clock, long Played);
}
