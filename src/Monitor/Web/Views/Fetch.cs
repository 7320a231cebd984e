using System.Diagnostics;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>Something that a screen reads from the history, off its own thread. The last answer stays on show until the next is there.</summary>
internal sealed class Fetch<T>
    where T : class
{
    private const int RestPerReading = 9;

    private object? _question,
        _version;
    private bool _busy;
    private long _answeredAt;
    private TimeSpan _rest;

    public T? Answer { get; private set; }

    /// <summary>Why the last reading failed, in which case there is no answer.</summary>
    public string? Fault { get; private set; }

    /// <summary>A new question is read at once. A new version of the same one waits in proportion to what the last reading cost.</summary>
    public void Want(object question, object version, Func<T?> read, Action answered)
    {
        var aged = (Fault is not null || !version.Equals(_version)) && Stopwatch.GetElapsedTime(_answeredAt) >= _rest;
        if (!_busy && (aged || !question.Equals(_question)))
        {
            _busy = true;
            _question = question;
            _version = version;
            _ = ReadAsync(read, answered);
        }
    }

    private async Task ReadAsync(Func<T?> read, Action answered)
    {
        var began = Stopwatch.GetTimestamp();
        try
        {
            Answer = await Task.Run(read)
                .ConfigureAwait(ConfigureAwaitOptions.ContinueOnCapturedContext | ConfigureAwaitOptions.ForceYielding);
            Fault = null;
        }
        catch (Exception error)
        {
            Answer = null;
            Fault = $"This could not be read: {error.Message}";
        }

        _busy = false;
        _answeredAt = Stopwatch.GetTimestamp();
        _rest = Fault is null ? Stopwatch.GetElapsedTime(began) * RestPerReading : TimeSpan.FromSeconds(1);
        answered();
    }
}
