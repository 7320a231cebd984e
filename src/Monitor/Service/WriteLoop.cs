using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.Data.Sqlite;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>
/// The one thread that writes. It takes all that waits as a group, commits it, and only then gives the receipts.
/// While the store cannot be written it takes nothing more and tries again, so input waits at the broker.
/// </summary>
internal sealed partial class WriteLoop(
    DurableEngine ledger,
    MessageHandler intake,
    FaultReporter faults,
    ServiceSettings settings,
    ILogger logger
) : IMessageReceiver, IDisposable
{
    /// <summary>The first alarm of a group waits for the last message, so a group is cut short after this.</summary>
    private static readonly TimeSpan MaxGroup = TimeSpan.FromMilliseconds(15);

    /// <summary>Under load, a short pause makes groups larger and commits fewer.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(2);

    private static readonly TimeSpan MaxIdle = TimeSpan.FromMilliseconds(200);

    private readonly WorkQueue _queue = new();
    private readonly List<IAcknowledger> _receipts = [];
    private readonly ConcurrentDictionary<string, Action<Store>> _writes = [];
    private volatile string? _fault;
    private volatile bool _stopping;

    /// <summary>Given after each commit that stored changes.</summary>
    public Signal Changed { get; } = new();

    /// <summary>Why the store cannot be written, or null when it can.</summary>
    public string? Fault => _fault;

    public int Waiting => _queue.Count;

    private DateTime Now => settings.Time.GetUtcNow().UtcDateTime;

    public ValueTask ReceiveAsync(InboundMessage message, IAcknowledger receipt, CancellationToken stop) =>
        _queue.AddAsync(new Work(receipt, Now, message), stop);

    /// <summary>Queues input from inside the process, waiting while the queue is full.</summary>
    /// <param name="clock">The journal's clock for it, when that is not the present.</param>
    /// <returns>A task that ends when the input is stored.</returns>
    public async ValueTask<Task> QueueAsync(
        Action<JournalWriter> input,
        DateTime? clock = null,
        CancellationToken stop = default
    )
    {
        var receipt = new AwaitedReceipt();
        await _queue.AddAsync(new Work(receipt, clock ?? Now, default, input, clock is not null), stop);
        return receipt.Task;
    }

    /// <summary>Writes with the next commit. A later write with the same key replaces one that is still waiting.</summary>
    public void WriteSoon(string key, Action<Store> write)
    {
        _writes[key] = write;
        _queue.Stir();
    }

    /// <summary>Runs until <see cref="Stop"/>, and ends with a checkpoint.</summary>
    public void Run(StoreMaintenance upkeep)
    {
        try
        {
            while (!_stopping || _queue.Count > 0)
            {
                _queue.Wait(upkeep.IsBusy ? TimeSpan.Zero : MaxIdle);
                var taken = CommitGroup(mustTick: false);
                Persist(() => upkeep.Run(Now));
                if (taken > 1 && _queue.Count < taken)
                {
                    Thread.Sleep(Linger);
                }
            }

            // The last tick tells a replay how far the run got.
            CommitGroup(mustTick: true);
            Persist(() => ledger.Checkpoint(kept: false));
        }
        finally
        {
            _queue.Close();
            _receipts.ForEach(receipt => receipt.Dropped());
            while (_queue.TryTake(out var work))
            {
                work.Receipt.Dropped();
            }
        }
    }

    public void Stop()
    {
        _stopping = true;
        _queue.Close();
        _queue.Stir();
    }

    public void Dispose() => _queue.Dispose();

    [LoggerMessage(LogLevel.Error, "{Fault} No input is taken or acknowledged until that is mended.")]
    private static partial void LogFault(ILogger logger, string fault);

    [LoggerMessage(LogLevel.Information, "The data folder can be written again.")]
    private static partial void LogMended(ILogger logger);

    /// <returns>The number of inputs taken.</returns>
    private int CommitGroup(bool mustTick)
    {
        Action<Store>? writes;
        lock (ledger.SyncRoot)
        {
            faults.Report(intake.Door);
            var door = intake.Door;
            var began = Stopwatch.GetTimestamp();
            while (Stopwatch.GetElapsedTime(began) < MaxGroup && _queue.TryTake(out var work))
            {
                if (door.IsOpen && work.OwnClock)
                {
                    door.Close();
                }

                if (!door.IsOpen)
                {
                    door.Open(work.OwnClock ? work.Arrival : Now);
                }

                _receipts.Add(work.Receipt);
                intake.Take(work);
            }

            // Timers fire at their due time whenever the tick comes, so ticks that would fire none are left out.
            if (!door.IsOpen && (mustTick || ledger.Engine.NextDue <= Now))
            {
                door.Open(Now);
            }

            if (door.IsOpen)
            {
                door.Close();
            }

            writes = intake.EndGroup();
        }

        foreach (var key in _writes.IsEmpty ? [] : _writes.Keys)
        {
            writes += _writes.TryRemove(key, out var write) ? write : null;
        }

        var changes = 0;
        var taken = _receipts.Count;
        if (ledger.Pending > 0 || writes is not null)
        {
            Persist(() => changes = ledger.Commit(writes));
        }

        faults.Committed();
        if (changes > 0)
        {
            Changed.Give();
        }

        _receipts.ForEach(receipt => receipt.Stored());
        _receipts.Clear();
        return taken;
    }

    private void Persist(Action write)
    {
        while (true)
        {
            try
            {
                write();
                break;
            }
            catch (SqliteException error)
                when (!SqliteErrors.IsDamage(error) && error.SqliteErrorCode != SQLitePCL.raw.SQLITE_CONSTRAINT)
            {
                var fault = $"The data folder {ledger.Store.Folder} cannot be written: {error.Message}";
                if (_stopping)
                {
                    throw new IOException(fault, error);
                }

                if (_fault is null)
                {
                    LogFault(logger, fault);
                }

                _fault = fault;
                faults.WriteFailed(error.Message);
                Thread.Sleep(MaxIdle);
            }
        }

        if (_fault is not null)
        {
            _fault = null;
            LogMended(logger);
        }
    }

    private sealed class AwaitedReceipt()
        : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously),
            IAcknowledger
    {
        public void Stored() => SetResult();

        public void Dropped() => SetException(new IOException("The service stopped before this was stored."));
    }
}
