using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Handover;

/// <summary>
/// Reads a data folder or a recording as if it were a monitor whose clock had stopped. It changes neither.
/// </summary>
/// <remarks>
/// The end of a data folder is read in place, in one transaction for each shard, so a running service can go on writing. Anything else
/// is played into a scratch store.
/// </remarks>
internal sealed class StoredMonitor : TimeProvider, IDisposable
{
    /// <summary>Bounds the memory that uncommitted entries take.</summary>
    private const int MaxEntriesInCommit = 20_000;

    private readonly List<DurableEngine> _shards = [];
    private string _folder = "";
    private string? _scratchFolder;
    private DateTime _now;

    private StoredMonitor() { }

    public MonitorReader Reader => new(_shards.ConvertAll(shard => new ShardReader(shard, this)), _folder);

    /// <param name="until">It stops with the last entry up to this time. Null means the end of the journal.</param>
    /// <param name="historyFrom">With <paramref name="until"/>, a folder is played from this time or earlier.</param>
    public static StoredMonitor Open(string path, DateTime? until, DateTime? historyFrom, CancellationToken stop)
    {
        var monitor = new StoredMonitor();
        try
        {
            monitor._now = Recording.ReportingDamage(path, () => monitor.Load(path, until, historyFrom, stop));
            if (monitor._now == default)
            {
                throw new BadInputException($"{path} holds no input{(until is null ? "" : " up to that time")}.");
            }

            return monitor;
        }
        catch
        {
            monitor.Dispose();
            throw;
        }
    }

    public override DateTimeOffset GetUtcNow() => new(_now.Ticks, TimeSpan.Zero);

    public void Dispose()
    {
        _shards.ForEach(shard => shard.Dispose());
        if (_scratchFolder is not null)
        {
            ScratchFolder.Delete(_scratchFolder);
        }
    }

    /// <returns>The monitor's present.</returns>
    private DateTime Load(string path, DateTime? until, DateTime? historyFrom, CancellationToken stop)
    {
        if (until is null && Directory.Exists(path) && TryReadInPlace(path))
        {
            _folder = path;
            return _shards.Max(shard => shard.Applier.Clock);
        }

        using var recording = Recordings.Open(path, historyFrom);
        _scratchFolder = Directory.CreateTempSubdirectory("sparewatch-report-").FullName;
        _folder = _scratchFolder;
        _shards.Add(DurableEngine.Open(_scratchFolder, () => recording.Start, durable: false));
        return Play(recording, _shards[0], until, stop);
    }

    /// <returns>False for a folder of format 1, which has only one shard.</returns>
    private bool TryReadInPlace(string folder)
    {
        var shardFolders = ShardFolders.All(folder);
        foreach (var place in ShardFolders.Places(shardFolders.Count))
        {
            if (DurableEngine.OpenToRead(shardFolders[place.Index]) is not { } shard)
            {
                return false;
            }

            _shards.Add(shard);
            ShardFolders.CheckPlace(shardFolders[place.Index], shard.Place, place);
        }

        return true;
    }

    private static DateTime Play(Recording recording, DurableEngine engine, DateTime? until, CancellationToken stop)
    {
        var lastClock = default(DateTime);
        foreach (var entry in recording.Entries())
        {
            if (entry.Kind == EntryKind.Clock)
            {
                if (entry.Time > until)
                {
                    break;
                }

                stop.ThrowIfCancellationRequested();
                CommitIfDue(engine);
                lastClock = entry.Time;
            }

            engine.Write(entry);
        }

        engine.Commit();
        return lastClock;
    }

    private static void CommitIfDue(DurableEngine engine)
    {
        if (engine.PendingEntries < MaxEntriesInCommit)
        {
            return;
        }

        engine.Commit();
        if (engine.IsCheckpointDue)
        {
            engine.Checkpoint(kept: false);
        }
    }
}
