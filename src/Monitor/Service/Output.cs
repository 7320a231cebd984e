using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>The base of everything that sends stored changes out of the service.</summary>
/// <remarks>
/// An output follows the changes at its own pace, from a cursor that is stored too. It holds at most one batch in
/// memory, so the backlog of an absent receiver waits on disk. It moves the cursor only after sending, so a crash can
/// repeat a message but never skips one. A failed step is retried with exponential backoff.
/// </remarks>
internal abstract partial class Output : IDisposable
{
    /// <summary>New samples and the passing of time wake no output, so they are noticed within this.</summary>
    private static readonly TimeSpan DefaultPollInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>The backoff starts here, so that a brief fault delays little.</summary>
    private static readonly TimeSpan MinRetryDelay = TimeSpan.FromMilliseconds(250);

    /// <summary>The backoff ends here, so that an output resumes soon after its receiver does.</summary>
    private static readonly TimeSpan DefaultMaxRetryDelay = TimeSpan.FromSeconds(10);

    /// <summary>A receiver's Retry-After is obeyed up to this, so that a wrong one cannot stop an output.</summary>
    private static readonly TimeSpan MaxRequestedDelay = TimeSpan.FromHours(1);

    /// <summary>
    /// This exceeds every request's timeout. A step that takes longer hangs, and would never report a fault.
    /// </summary>
    private static readonly TimeSpan MaxStepTime = TimeSpan.FromMinutes(1);

    private readonly HashSet<long> _sentAhead;
    private volatile string? _fault;
    private volatile string? _refusalCause;
    private volatile bool _lastWasRefused;
    private long _cursor;
    private long _refused;
    private long _stepDeadlineMs = long.MaxValue;

    /// <param name="name">Names the cursor. An output that has none yet starts with the next change.</param>
    protected Output(string name, ShardService service, ILogger logger)
    {
        Name = name;
        Service = service;
        Logger = logger;
        Store = service.Reader.OpenStore();
        _sentAhead = SentAhead.Read(Store, name);
        MoveCursorTo((long?)Store.Setting(CursorSetting) ?? Store.LastChange());
    }

    public string Name { get; }

    /// <summary>Why nothing gets through, or null.</summary>
    public virtual string? Fault
    {
        get
        {
            if (Environment.TickCount64 > Volatile.Read(ref _stepDeadlineMs))
            {
                return $"it has had no answer for over {Durations.Rounded(MaxStepTime)}";
            }

            if (_fault is { } fault)
            {
                return fault;
            }

            return _lastWasRefused ? $"its last message was refused: {_refusalCause}" : null;
        }
    }

    /// <summary>Names a topic on which the broker has lately refused a message, with the cause. Or null.</summary>
    public virtual string? RefusedPublish => null;

    protected ShardService Service { get; }

    protected ILogger Logger { get; }

    /// <summary>This output's own connection for reading the store.</summary>
    protected Store Store { get; }

    /// <summary>The id of the last change that this output is done with.</summary>
    protected long Cursor => Volatile.Read(ref _cursor);

    /// <summary>The longest wait between two steps when no change comes.</summary>
    protected virtual TimeSpan PollInterval => DefaultPollInterval;

    protected virtual TimeSpan MaxRetryDelay => DefaultMaxRetryDelay;

    private string CursorSetting => Retention.CursorPrefix + Name;

    /// <param name="finish">Asks the output to send what waits, if that works, and then to end.</param>
    /// <param name="abandon">Ends the output at once.</param>
    public async Task RunAsync(CancellationToken finish, CancellationToken abandon)
    {
        var backoff = MinRetryDelay;
        while (!abandon.IsCancellationRequested)
        {
            var changed = Service.Changed.Next;
            var isFinishing = finish.IsCancellationRequested;
            Task pause;
            try
            {
                var hasMore = Service.IsStillOwner() && await TimedStepAsync(abandon);
                ClearFault();
                backoff = MinRetryDelay;
                if (hasMore)
                {
                    continue;
                }

                pause = changed.WaitAsync(PollInterval, finish);
            }
            catch (Exception error) when (!abandon.IsCancellationRequested)
            {
                // Every kind of error is caught: whatever is wrong with one output, the alarms must go on.
                if (isFinishing)
                {
                    return;
                }

                var delay = DelayAfter(error, backoff);
                SetFault(error, delay);
                pause = Task.Delay(delay, finish);
                backoff = Min(backoff * 2, MaxRetryDelay);
            }
            catch (Exception) when (abandon.IsCancellationRequested)
            {
                return;
            }

            if (isFinishing)
            {
                return;
            }

            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public OutputHealth Health(Store store) =>
        new(Name, Fault, CountBacklog(store), Volatile.Read(ref _refused), _refusalCause);

    public virtual void Dispose() => Store.Dispose();

    /// <summary>Sends one batch. Throws <see cref="IOException"/> when it should be tried again.</summary>
    /// <returns>Whether more is waiting.</returns>
    protected abstract Task<bool> StepAsync(CancellationToken stop);

    /// <summary>Counts what this output has yet to go through.</summary>
    protected virtual long CountBacklog(Store store) => store.CountChangesAfter(Cursor, Service.Reader.Place);

    /// <summary>How long the receiver asked to be left alone.</summary>
    protected virtual TimeSpan? RetryAfter(Exception error) => null;

    /// <summary>Whether a change after the cursor went out before the folder was split.</summary>
    protected bool WasSentBeforeSplit(long change) => _sentAhead.Contains(change);

    /// <summary>Moves the cursor, and has it stored with the next commit.</summary>
    protected void MoveCursorTo(long change)
    {
        Volatile.Write(ref _cursor, change);
        Service.WriteLoop.WriteSoon(new SettingWrite(CursorSetting, Number: change));
    }

    /// <summary>
    /// Returns the raise of an alarm that a full disk keeps out of the store, or null if there is none.
    /// </summary>
    protected AlarmChange? UnstoredRaise()
    {
        if (Service.Reader.UnstoredAlarm is not { } alarm || Store.Alarm(alarm.Id) is not null)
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
        if (count > 0)
        {
            var total = Interlocked.Add(ref _refused, count);
            var passedPowerOfTwo = Math.ILogB(total) != Math.ILogB(total - count);
            if (passedPowerOfTwo)
            {
                LogRefused(Logger, Name, total, cause);
            }

            _refusalCause = cause;
        }

        _lastWasRefused = count == sent;
    }

    [LoggerMessage(LogLevel.Debug, "The output {Name} tries again in {DelayMs} ms: {Fault}")]
    private static partial void LogRetry(ILogger logger, string name, long delayMs, string fault);

    [LoggerMessage(LogLevel.Warning, "The output {Name} is held up, and will catch up: {Fault}")]
    private static partial void LogFault(ILogger logger, string name, string fault);

    [LoggerMessage(LogLevel.Information, "The output {Name} works again.")]
    private static partial void LogMended(ILogger logger, string name);

    [LoggerMessage(LogLevel.Error, "The receiver of {Name} has refused {Total} items for good: {Cause}")]
    private static partial void LogRefused(ILogger logger, string name, long total, string? cause);

    private async Task<bool> TimedStepAsync(CancellationToken stop)
    {
        Volatile.Write(ref _stepDeadlineMs, Environment.TickCount64 + (long)MaxStepTime.TotalMilliseconds);
        try
        {
            return await StepAsync(stop);
        }
        finally
        {
            Volatile.Write(ref _stepDeadlineMs, long.MaxValue);
        }
    }

    private static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;

    private TimeSpan DelayAfter(Exception error, TimeSpan backoff)
    {
        if (RetryAfter(error) is { } requested && requested > backoff)
        {
            return Min(requested, MaxRequestedDelay);
        }

        return backoff;
    }

    private void SetFault(Exception error, TimeSpan retryDelay)
    {
        // An error of any other kind is a bug, so its stack trace is kept.
        var fault = error is IOException ? error.Message : error.ToString();
        if (_fault is null)
        {
            LogFault(Logger, Name, fault);
        }

        LogRetry(Logger, Name, (long)retryDelay.TotalMilliseconds, fault);
        _fault = fault;
    }

    private void ClearFault()
    {
        if (_fault is not null)
        {
            LogMended(Logger, Name);
        }

        _fault = null;
    }
}
