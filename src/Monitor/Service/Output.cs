using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>
/// Follows the stored changes at its own pace, from a cursor that is stored too. It holds one batch in memory at most, so an absent
/// receiver costs only disk, and it moves the cursor after sending, so a crash repeats a message and never skips one.
/// </summary>
internal abstract partial class Output : IDisposable
{
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// Longer than any request's timeout. A step that takes longer hangs, and would never report a fault.
    /// </summary>
    private static readonly TimeSpan MaxStep = TimeSpan.FromMinutes(1);

    private readonly ILogger _logger;
    private volatile string? _fault,
        _refusalCause;
    private volatile bool _lastWasRefused;
    private long _cursor,
        _refused;
    private long _stepDeadlineMs = long.MaxValue;

    /// <param name="name">Names the cursor. An output that has none yet starts with the next change.</param>
    protected Output(string name, LiveService service, ILogger logger)
    {
        Name = name;
        Service = service;
        _logger = logger;
        Reader = service.Reader.OpenStore();
        MoveTo((long?)Reader.Setting(Retention.CursorPrefix + name) ?? Reader.LastChange());
    }

    public string Name { get; }

    /// <summary>Why nothing gets through, or null.</summary>
    public virtual string? Fault
    {
        get
        {
            if (Environment.TickCount64 > Volatile.Read(ref _stepDeadlineMs))
            {
                return $"it has had no answer for over {Durations.Rounded(MaxStep)}";
            }

            return _fault ?? (_lastWasRefused ? $"its last message was refused: {_refusalCause}" : null);
        }
    }

    protected LiveService Service { get; }

    /// <summary>This output's own connection.</summary>
    protected Store Reader { get; }

    protected long Cursor => Volatile.Read(ref _cursor);

    /// <summary>The longest wait between two steps when no change comes.</summary>
    protected abstract TimeSpan Pace { get; }

    protected virtual TimeSpan MaxRetry => TimeSpan.FromSeconds(10);

    /// <param name="finish">Send what waits, if that works, and end.</param>
    /// <param name="abandon">End now.</param>
    public async Task RunAsync(CancellationToken finish, CancellationToken abandon)
    {
        var retry = FirstRetry;
        while (!abandon.IsCancellationRequested)
        {
            var changed = Service.WriteLoop.Changed.Next;
            var finishing = finish.IsCancellationRequested;
            Task pause;
            try
            {
                var more = await TimedStepAsync(abandon);
                Report(null);
                retry = FirstRetry;
                if (more)
                {
                    continue;
                }

                pause = changed.WaitAsync(Pace, finish);
            }
            catch (Exception error) when (!abandon.IsCancellationRequested)
            {
                // Whatever is wrong with one output, the alarms must go on.
                Report(
                    finishing ? _fault
                    : error is IOException ? error.Message
                    : error.ToString()
                );
                pause = Task.Delay(
                    RetryAfter(error) is { } asked && asked > retry
                        ? TimeSpan.FromTicks(Math.Min(asked.Ticks, TimeSpan.TicksPerHour))
                        : retry,
                    finish
                );
                retry = retry * 2 < MaxRetry ? retry * 2 : MaxRetry;
            }
            catch (Exception) when (abandon.IsCancellationRequested)
            {
                return;
            }

            if (finishing)
            {
                return;
            }

            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public OutputHealth Health(Store store) =>
        new(Name, Fault, Behind(store), Volatile.Read(ref _refused), _refusalCause);

    public virtual void Dispose() => Reader.Dispose();

    /// <summary>Sends one batch. Throws <see cref="IOException"/> when it should be tried again.</summary>
    /// <returns>Whether more is waiting.</returns>
    protected abstract Task<bool> StepAsync(CancellationToken stop);

    protected virtual long Behind(Store store) => Math.Max(0, store.LastChange() - Cursor);

    /// <summary>How long the receiver asked to be left alone.</summary>
    protected virtual TimeSpan? RetryAfter(Exception error) => null;

    protected void MoveTo(long change)
    {
        Volatile.Write(ref _cursor, change);
        Service.WriteLoop.WriteSoon(Retention.CursorPrefix + Name, store =>
            store.Set(Retention.CursorPrefix + Name, change)
        );
    }

    /// <summary>The raising of an alarm that a full disk keeps out of the store, or null when there is none.</summary>
    protected AlarmChange? UnstoredRaise()
    {
        if (Service.Reader.UnstoredAlarm is not { } alarm || Reader.Alarm(alarm.Id) is not null)
        {
            return null;
        }

        return new AlarmChange(AlarmAction.Raised, alarm, alarm.WantsAttention)
        {
            Asset = alarm.Asset,
            Time = alarm.RaisedAt,
        };
    }

    /// <summary>Counts what the receiver will never take. It is logged each time the count doubles.</summary>
    /// <param name="sent">How many items it answered for, refused or not.</param>
    protected void CountRefused(int count, int sent, string? cause)
    {
        if (
            count > 0
            && Interlocked.Add(ref _refused, count) is var total
            && Math.ILogB(total) != Math.ILogB(total - count)
        )
        {
            LogRefused(_logger, Name, total, cause);
        }

        _refusalCause = count > 0 ? cause : _refusalCause;
        _lastWasRefused = count == sent;
    }

    [LoggerMessage(LogLevel.Warning, "The output {Name} is held up, and will catch up: {Fault}")]
    private static partial void LogFault(ILogger logger, string name, string fault);

    [LoggerMessage(LogLevel.Information, "The output {Name} works again.")]
    private static partial void LogMended(ILogger logger, string name);

    [LoggerMessage(LogLevel.Error, "The receiver of {Name} has refused {Total} items for good: {Cause}")]
    private static partial void LogRefused(ILogger logger, string name, long total, string? cause);

    private async Task<bool> TimedStepAsync(CancellationToken stop)
    {
        Volatile.Write(ref _stepDeadlineMs, Environment.TickCount64 + (long)MaxStep.TotalMilliseconds);
        try
        {
            return await StepAsync(stop);
        }
        finally
        {
            Volatile.Write(ref _stepDeadlineMs, long.MaxValue);
        }
    }

    private void Report(string? fault)
    {
        if (fault is not null && _fault is null)
        {
            LogFault(_logger, Name, fault);
        }
        else if (fault is null && _fault is not null)
        {
            LogMended(_logger, Name);
        }

        _fault = fault;
    }
}
