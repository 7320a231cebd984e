using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.Data.Sqlite;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Runs the one thread that changes the engine and writes to the store.</summary>
/// <remarks>
/// It uses group commit: it takes all the input that waits, commits it in one transaction, and only then acknowledges
/// it. While the store cannot be written it takes nothing more and tries again, so input waits at the broker.
/// </remarks>
internal sealed partial class WriteLoop(
    DurableEngine durableEngine,
    MessageHandler messageHandler,
    FaultReporter faults,
    ServiceSettings settings,
    ILogger<WriteLoop> logger
) : IMessageReceiver, IDisposable
{
    /// <summary>The first alarm of a group waits for the last message, so a group is cut short after this.</summary>
    private static readonly TimeSpan MaxGroupTime = TimeSpan.FromMilliseconds(15);

    /// <summary>Under load, a short pause makes groups larger and commits fewer.</summary>
    private static readonly TimeSpan LingerTime = TimeSpan.FromMilliseconds(2);

    /// <summary>With no input, the loop still looks at timers and faults this often.</summary>
    private static readonly TimeSpan MaxIdleTime = TimeSpan.FromMilliseconds(200);

    /// <summary>A failed write is tried again this often, so that input resumes soon after there is room.</summary>
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(200);

    private readonly WorkQueue _queue = new();
    private readonly List<IAcknowledger> _unacknowledged = [];
    private readonly ConcurrentDictionary<string, Action<Store>> _waitingWrites = [];
    private volatile string? _fault;
    private volatile bool _isStopping;

    /// <summary>Signalled after each commit that stored changes.</summary>
    public Signal Changed { get; } = new();

    /// <summary>Why the store cannot be written, or null when it can.</summary>
    public string? Fault => _fault;

    public int Waiting => _queue.Count;

    private DateTime Now => settings.Time.GetUtcNow().UtcDateTime;

    public ValueTask ReceiveAsync(InboundMessage message, IAcknowledger acknowledger, CancellationToken stop) =>
        _queue.AddAsync(new WorkItem(acknowledger, Now, message), stop);

    /// <summary>Queues input from inside the process, waiting while the queue is full.</summary>
    /// <param name="clock">The journal's clock for it, when that is not the present.</param>
    /// <returns>A task that ends when the input is stored.</returns>
    public async ValueTask<Task> QueueAsync(
        Action<JournalWriter> input,
        DateTime? clock = null,
        CancellationToken stop = default
    )
    {
        var acknowledger = new AwaitableAcknowledger();
        var work = new WorkItem(acknowledger, clock ?? Now, Message: default, input, SetsClock: clock is not null);
        await _queue.AddAsync(work, stop);
        return acknowledger.Task;
    }

    /// <summary>Writes with the next commit. A later write with the same key replaces one that still waits.</summary>
    public void WriteSoon(string key, Action<Store> write)
    {
        _waitingWrites[key] = write;
        _queue.Wake();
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
                RetryUntilWritten(() => maintenance.Run(Now));
                if (taken > 1 && _queue.Count < taken)
                {
                    Thread.Sleep(LingerTime);
                }
            }

            // The last tick tells a replay how far the run got.
            CommitGroup(mustTick: true);
            RetryUntilWritten(() => durableEngine.Checkpoint(kept: false));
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
        _queue.Close();
        _queue.Wake();
    }

    public void Dispose() => _queue.Dispose();

    /// <param name="mustTick">Whether to journal the time even if there is no input and no timer is due.</param>
    /// <returns>The number of inputs taken.</returns>
    private int CommitGroup(bool mustTick)
    {
        Action<Store>? writes;
        lock (durableEngine.SyncRoot)
        {
            faults.Report(messageHandler.Writer);
            JournalGroup(mustTick);
            writes = messageHandler.EndGroup();
        }

        writes += TakeWaitingWrites();
        var changes = 0;
        var taken = _unacknowledged.Count;
        if (durableEngine.PendingEntries > 0 || writes is not null)
        {
            RetryUntilWritten(() => changes = durableEngine.Commit(writes));
            LogCommitted(logger, taken, changes);
        }

        faults.OnCommitted();
        if (changes > 0)
        {
            Changed.Raise();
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
        var writer = messageHandler.Writer;
        var began = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(began) < MaxGroupTime && _queue.TryTake(out var work))
        {
            if (writer.IsGroupOpen && work.SetsClock)
            {
                writer.EndGroup();
            }

            if (!writer.IsGroupOpen)
            {
                var clock = work.SetsClock ? work.Arrival : Now;
                writer.WriteExchangesBefore(clock);
                writer.BeginGroup(clock);
            }

            _unacknowledged.Add(work.Acknowledger);
            messageHandler.Handle(work);
        }

        if (writer.IsGroupOpen)
        {
            writer.EndGroup();
            return;
        }

        // Timers fire at their due time whenever the tick comes, so ticks that would fire none are left out.
        var now = Now;
        writer.WriteExchangesBefore(now);
        if (mustTick || durableEngine.Engine.NextDue <= now)
        {
            writer.BeginGroup(now);
            writer.EndGroup();
        }
    }

    /// <returns>The writes of <see cref="WriteSoon"/> as one delegate, or null when none waits.</returns>
    private Action<Store>? TakeWaitingWrites()
    {
        if (_waitingWrites.IsEmpty)
        {
            return null;
        }

        Action<Store>? writes = null;
        foreach (var key in _waitingWrites.Keys)
        {
            if (_waitingWrites.TryRemove(key, out var write))
            {
                writes += write;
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

    /// <summary>A full or failing disk can recover. A damaged store or a broken constraint cannot.</summary>
    private static bool CanRecoverFrom(SqliteException error) =>
        !SqliteErrors.IsDamage(error) && error.SqliteErrorCode != SQLitePCL.raw.SQLITE_CONSTRAINT;

    private void RetryUntilWritten(Action write)
    {
        while (true)
        {
            try
            {
                write();
                break;
            }
            catch (SqliteException error) when (CanRecoverFrom(error))
            {
                var fault = $"The data folder {durableEngine.Store.Folder} cannot be written: {error.Message}";
                if (_isStopping)
                {
                    throw new IOException(fault, error);
                }

                if (_fault is null)
                {
                    LogFault(logger, fault);
                }

                _fault = fault;
                faults.OnWriteFailed(error.Message);
                Thread.Sleep(RetryInterval);
            }
        }

        if (_fault is not null)
        {
            _fault = null;
            LogMended(logger);
        }
    }

    [LoggerMessage(LogLevel.Trace, "Committed a group. Inputs: {Inputs}. Changes: {Changes}.")]
    private static partial void LogCommitted(ILogger logger, int inputs, int changes);

    [LoggerMessage(LogLevel.Error, "{Fault} No input is taken or acknowledged until that is fixed.")]
    private static partial void LogFault(ILogger logger, string fault);

    [LoggerMessage(LogLevel.Information, "The data folder can be written again.")]
    private static partial void LogMended(ILogger logger);

    private sealed class AwaitableAcknowledger()
        : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously),
            IAcknowledger
    {
        public void Stored() => SetResult();

        public void Dropped() => SetException(new IOException("The service stopped before this was stored."));
    }
}
