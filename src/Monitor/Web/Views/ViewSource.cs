using System.Collections.Immutable;
using System.Diagnostics;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>Reads the live service or a replay once for all the screens that subscribe, and never for none.</summary>
internal abstract partial class ViewSource(ILogger logger)
{
    // A read takes the engine's lock in short turns. The next waits this many times as long as it took, so that even a
    // large fleet is read for only a small share of the time.
    private const int PauseFactor = 9;

    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(5);

    // Screens are drawn once a second for the clock, and no more than five times for a stream of changes.
    private static readonly TimeSpan MaxInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MinInterval = TimeSpan.FromMilliseconds(200);

    private readonly Lock _readLock = new();
    private ImmutableList<Func<Task>> _subscribers = [];
    private ViewData? _latest;
    private long _readAt;
    private TimeSpan _pause;

    public ViewData Latest => _latest ?? Refresh();

    /// <summary>Completes when there is something new to show.</summary>
    protected abstract Task Changed { get; }

    /// <summary>Whether every change is read at once, with no pause.</summary>
    protected virtual bool ShowsEveryChange => false;

    /// <summary>Calls back about once a second, and sooner after a change, until disposed.</summary>
    public IDisposable Subscribe(Func<Task> redraw)
    {
        if (_subscribers.IsEmpty)
        {
            _latest = null;
        }

        ImmutableInterlocked.Update(ref _subscribers, subscribers => subscribers.Add(redraw));
        return new Subscription(this, redraw);
    }

    /// <summary>Reads at once, so that an operator sees what a command did.</summary>
    public ViewData Refresh()
    {
        lock (_readLock)
        {
            var startedAt = Stopwatch.GetTimestamp();
            var view = Read();
            _latest = view;
            _readAt = Stopwatch.GetTimestamp();
            var pauseTicks = Stopwatch.GetElapsedTime(startedAt).Ticks * PauseFactor;
            _pause = TimeSpan.FromTicks(Math.Min(MaxPause.Ticks, pauseTicks));
            return view;
        }
    }

    public async Task RunAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            var changed = Changed;
            if (!_subscribers.IsEmpty)
            {
                UpdateSubscribers();
            }

            await Task.Delay(MinInterval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Waking on the second keeps the clock from skipping one.
            var untilNextSecond = MaxInterval - TimeSpan.FromMilliseconds(DateTime.UtcNow.Millisecond);
            await changed.WaitAsync(untilNextSecond, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    protected abstract ViewData Read();

    [LoggerMessage(LogLevel.Error, "The console cannot read the status: {Cause}")]
    private static partial void LogFault(ILogger logger, string cause);

    private void UpdateSubscribers()
    {
        try
        {
            UpdateLatest();
        }
        catch (Exception error)
        {
            // Monitoring must go on. The screens get no heartbeat, and so mark themselves as frozen.
            LogFault(logger, error.Message);
            return;
        }

        foreach (var redraw in _subscribers)
        {
            _ = redraw();
        }
    }

    /// <summary>Reads a new view, or during the pause only moves the last one's clock on.</summary>
    private void UpdateLatest()
    {
        lock (_readLock)
        {
            var isPaused = !ShowsEveryChange && Stopwatch.GetElapsedTime(_readAt) < _pause;
            if (isPaused && _latest is { } last)
            {
                _latest = last with { Now = last.Reader.Now };
            }
            else
            {
                Refresh();
            }
        }
    }

    private sealed class Subscription(ViewSource source, Func<Task> redraw) : IDisposable
    {
        public void Dispose() =>
            ImmutableInterlocked.Update(ref source._subscribers, subscribers => subscribers.Remove(redraw));
    }
}
