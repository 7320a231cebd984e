using System.Diagnostics;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>Reads from the history for a screen, off its thread. The last result stays until the next comes.</summary>
internal sealed class BackgroundQuery<T>
    where T : class
{
    // A query waits this many times as long as it took, so refreshing it uses at most a tenth of the time.
    private const int PauseFactor = 9;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    private object? _key;
    private object? _version;
    private bool _isRunning;
    private long _finishedAt;
    private TimeSpan _pause;

    public T? Result { get; private set; }

    /// <summary>Why the last query failed, in which case there is no result.</summary>
    public string? Fault { get; private set; }

    /// <summary>Runs the query at once for a new key, and after the pause for a new version or a fault.</summary>
    /// <param name="key">Identifies what is asked.</param>
    /// <param name="version">Changes when the same key could give another result.</param>
    public void Refresh(object key, object version, Func<T?> read, Action onFinished)
    {
        var isOutdated = Fault is not null || !version.Equals(_version);
        var isDue = isOutdated && Stopwatch.GetElapsedTime(_finishedAt) >= _pause;
        if (!_isRunning && (isDue || !key.Equals(_key)))
        {
            _isRunning = true;
            _key = key;
            _version = version;
            _ = RunAsync(read, onFinished);
        }
    }

    private async Task RunAsync(Func<T?> read, Action onFinished)
    {
        var startedAt = Stopwatch.GetTimestamp();
        try
        {
            Result = await Task.Run(read)
                .ConfigureAwait(ConfigureAwaitOptions.ContinueOnCapturedContext | ConfigureAwaitOptions.ForceYielding);
            Fault = null;
        }
        catch (Exception error)
        {
            Result = null;
            Fault = $"This could not be read: {error.Message}";
        }

        _isRunning = false;
        _finishedAt = Stopwatch.GetTimestamp();
        _pause = Fault is null ? Stopwatch.GetElapsedTime(startedAt) * PauseFactor : RetryDelay;
        onFinished();
    }
}
