using System.Collections.Immutable;
using System.Diagnostics;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>Something that screens follow. However many do, it is read once for all of them, and not at all for none.</summary>
internal abstract partial class ViewSource(ILogger logger)
{
    /// <summary>Reading takes the engine's lock in short turns. A large fleet is read less often, so that this stays a small share of the time.</summary>
    private const int RestPerReading = 9;

    private static readonly TimeSpan Beat = TimeSpan.FromSeconds(1),
        MaxRest = TimeSpan.FromSeconds(5),
        MinBeat = TimeSpan.FromMilliseconds(200);

    private readonly Lock _reading = new();
    private ImmutableList<Func<Task>> _followers = [];
    private ViewData? _latest;
    private long _readAt;
    private TimeSpan _rest;

    public ViewData Latest => _latest ?? Refresh();

    /// <summary>Ends when there is something new to show.</summary>
    protected abstract Task Changed { get; }

    /// <summary>Whether a picture is old as soon as there is a change, however long it takes to read.</summary>
    protected virtual bool ShowsEveryChange => false;

    /// <summary>Calls back about once a second, and sooner after a change, until disposed.</summary>
    public IDisposable Follow(Func<Task> show)
    {
        if (_followers.IsEmpty)
        {
            _latest = null;
        }

        ImmutableInterlocked.Update(ref _followers, followers => followers.Add(show));
        return new Following(this, show);
    }

    /// <summary>Reads at once, so that an operator sees what a command did.</summary>
    public ViewData Refresh()
    {
        lock (_reading)
        {
            var began = Stopwatch.GetTimestamp();
            var picture = _latest = Read();
            _readAt = Stopwatch.GetTimestamp();
            _rest = TimeSpan.FromTicks(Math.Min(MaxRest.Ticks, Stopwatch.GetElapsedTime(began).Ticks * RestPerReading));
            return picture;
        }
    }

    public async Task RunAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            var changed = Changed;
            if (!_followers.IsEmpty)
            {
                Advance();
            }

            // Waking on the second keeps the clock from skipping one.
            await Task.Delay(MinBeat, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await changed
                .WaitAsync(Beat - TimeSpan.FromMilliseconds(DateTime.UtcNow.Millisecond), stop)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    protected abstract ViewData Read();

    [LoggerMessage(LogLevel.Error, "The console cannot read the status: {Cause}")]
    private static partial void LogFault(ILogger logger, string cause);

    private void Advance()
    {
        try
        {
            lock (_reading)
            {
                _latest =
                    _latest is { } last && !ShowsEveryChange && Stopwatch.GetElapsedTime(_readAt) < _rest
                        ? last with
                        {
                            Now = last.Reader.Now,
                        }
                        : Refresh();
            }
        }
        catch (Exception error)
        {
            // Monitoring must go on. The screens get no beat, and so mark themselves as frozen.
            LogFault(logger, error.Message);
            return;
        }

        _followers.ForEach(show => _ = show());
    }

    private sealed class Following(ViewSource scene, Func<Task> show) : IDisposable
    {
        public void Dispose() => ImmutableInterlocked.Update(ref scene._followers, followers => followers.Remove(show));
    }
}
