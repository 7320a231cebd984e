using System.Collections.Concurrent;
using System.Diagnostics;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Runs the one thread that changes a shard's engine and writes to its store.</summary>
/// <remarks>
/// It uses group commit: it takes all the input that waits, commits it in one transaction, and only then acknowledges
/// it. While the store cannot be written it takes nothing more and tries again, so input waits at the broker.
/// </remarks>
internal sealed partial class WriteLoop(
    ShardReader shard,
    BatchHandler handler,
    FaultReporter faults,
    ShardSync sync,
    ILogger<WriteLoop> logger
) : IDisposable
{
    /// <summary>Input from inside the process waits while this much is queued.</summary>
    private const int MaxQueuedInputs = 4096;

    /// <summary>The first alarm of a group waits for the last message, so a group is cut short after this.</summary>
    private static readonly TimeSpan MaxGroupTime = TimeSpan.FromMilliseconds(15);

    /// <summary>Under load, a short pause makes groups larger and commits fewer.</summary>
    private static readonly TimeSpan LingerTime = TimeSpan.FromMilliseconds(2);

    /// <summary>With no input, the loop still looks at timers and faults this often.</summary>
    private static readonly TimeSpan MaxIdleTime = TimeSpan.FromMilliseconds(200);

    private readonly DurableEngine _durableEngine = shard.DurableEngine;
    private readonly WorkQueue _queue = new();
    private readonly List<IAcknowledger> _unacknowledged = [];
    private readonly ConcurrentDictionary<string, StoreWrite> _waitingWrites = [];
    private volatile bool _isStopping;
    private long _lastTurnTimestamp = Stopwatch.GetTimestamp();

    /// <summary>Raised on the loop's thread after each commit, before its input is acknowledged.</summary>
    public event Action? Committed;

    /// <summary>Raised after each commit that stored changes.</summary>
    public event Action? ChangesStored;

    public StoreRetry Retry { get; } = new(shard.Folder, logger, faults.OnWriteFailed);

    /// <summary>Why the store cannot be written, or null when it can.</summary>
    public string? Fault => Retry.Fault;

    public int Waiting => _queue.Count;

    /// <summary>How long the loop has been busy with one group.</summary>
    public TimeSpan SinceLastTurn => Stopwatch.GetElapsedTime(Volatile.Read(ref _lastTurnTimestamp));

    public void Post(InputBatch batch, IAcknowledger acknowledger) => _queue.Add(new WorkItem(acknowledger, batch));

    /// <summary>Queues input from inside the process, waiting while the queue is full.</summary>
    /// <param name="clock">The journal's clock for it, when that is not the present.</param>
    /// <returns>A task that ends when the input is stored.</returns>
    public async ValueTask<Task> QueueAsync(
        Action<JournalWriter> input,
        DateTime? clock = null,
        CancellationToken stop = default
    )
    {
        while (_queue.Count >= MaxQueuedInputs)
        {
            await Task.Delay(1, stop);
        }

        var acknowledger = new AwaitableAcknowledger();
        _queue.Add(new WorkItem(acknowledger, Input: input, Clock: clock));
        return acknowledger.Task;
    }

    /// <summary>Writes with the next commit. A later write with the same key replaces one that still waits.</summary>
    public void WriteSoon(StoreWrite write)
    {
        _waitingWrites[write.Key()] = write;
        _queue.Wake();
    }

    /// <summary>Writes after the input that is already queued.</summary>
    /// <returns>A task that ends when it is stored.</returns>
    public Task WriteAsync(StoreWrite write)
    {
        var acknowledger = new AwaitableAcknowledger();
        _queue.Add(new WorkItem(acknowledger, Input: _ => _waitingWrites[write.Key()] = write));
        return acknowledger.Task;
    }

    /// <summary>Runs until <see cref="Stop"/>, and ends with a checkpoint.</summary>
    public void Run(StoreMaintenance maintenance)
    {
        try
        {
            while (!_isStopping || _queue.Count > 0)
            {
                _queue.Wait(maintenance.IsBusy ? TimeSpan.Zero : MaxIdleTime);
                var taken = CommitGroup(mustTick: false);
                Retry.UntilWritten(() => maintenance.Run(shard.Now));
                Volatile.Write(ref _lastTurnTimestamp, Stopwatch.GetTimestamp());
                if (taken > 1 && _queue.Count < taken)
                {
                    Thread.Sleep(LingerTime);
                }
            }

            // The last tick tells a replay how far the run got.
            CommitGroup(mustTick: true);
            Retry.UntilWritten(() => _durableEngine.Checkpoint(kept: false));
        }
        finally
        {
            _queue.Close();
            DropUnstoredInput();
        }
    }

    public void Stop()
    {
        _isStopping = true;
        Retry.GiveUp();
        _queue.Close();
        _queue.Wake();
    }

    public void Dispose() => _queue.Dispose();

    /// <param name="mustTick">Whether to journal the time even if there is no input and no timer is due.</param>
    /// <returns>The number of inputs taken.</returns>
    private int CommitGroup(bool mustTick)
    {
        lock (_durableEngine.SyncRoot)
        {
            faults.Report(handler.Writer);
            sync.CatchUp(handler.Writer);
            JournalGroup(mustTick);
        }

        var writes = TakeWaitingWrites();
        var changes = 0;
        var taken = _unacknowledged.Count;
        if (_durableEngine.PendingEntries > 0 || writes.Count > 0)
        {
            Retry.UntilWritten(() => changes = _durableEngine.Commit(writes));
            LogCommitted(logger, taken, changes);
            Committed?.Invoke();
        }

        faults.OnCommitted();
        if (changes > 0)
        {
            ChangesStored?.Invoke();
        }

        foreach (var acknowledger in _unacknowledged)
        {
            acknowledger.Stored();
        }

        _unacknowledged.Clear();
        return taken;
    }

    private void JournalGroup(bool mustTick)
    {
        var writer = handler.Writer;
        var began = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(began) < MaxGroupTime && _queue.TryTake(out var work))
        {
            if (writer.IsGroupOpen && work.Clock is not null)
            {
                writer.EndGroup();
            }

            if (!writer.IsGroupOpen)
            {
                var clock = work.Clock ?? shard.Now;
                writer.WriteExchangesBefore(clock);
                writer.BeginGroup(clock);
            }

            _unacknowledged.Add(work.Acknowledger);
            handler.Handle(work);
        }

        if (writer.IsGroupOpen)
        {
            writer.EndGroup();
            return;
        }

        // Timers fire at their due time whenever the tick comes, so ticks that would fire none are left out.
        var now = shard.Now;
        writer.WriteExchangesBefore(now);
        if (mustTick || _durableEngine.Engine.NextDue <= now)
        {
            writer.BeginGroup(now);
            writer.EndGroup();
        }
    }

    private List<StoreWrite> TakeWaitingWrites()
    {
        var writes = new List<StoreWrite>();
        foreach (var (key, _) in _waitingWrites)
        {
            if (_waitingWrites.TryRemove(key, out var write))
            {
                writes.Add(write);
            }
        }

        return writes;
    }

    private void DropUnstoredInput()
    {
        foreach (var acknowledger in _unacknowledged)
        {
            acknowledger.Dropped();
        }

        while (_queue.TryTake(out var work))
        {
            work.Acknowledger.Dropped();
        }
    }

    [LoggerMessage(LogLevel.Trace, "Committed a group. Inputs: {Inputs}. Changes: {Changes}.")]
    private static partial void LogCommitted(ILogger logger, int inputs, int changes);
}
