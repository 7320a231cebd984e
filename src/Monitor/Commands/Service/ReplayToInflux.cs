using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Writes a replay's points to InfluxDB, under the replay's own run name.</summary>
/// <remarks>One batch is sent while the next is filled. A shard waits when its own is full too.</remarks>
internal sealed class ReplayToInflux(InfluxSettings settings, string run, Terminal terminal, CancellationToken stop)
    : IDisposable
{
    /// <summary>A replay outlasts a brief fault, but somebody waits for it, so it does not retry for ever.</summary>
    private const int MaxAttempts = 4;

    /// <summary>The pause after a failure grows by this much with each attempt. The value is only tuned.</summary>
    private const double RetryStepSeconds = 0.5;

    /// <summary>InfluxDB's Retry-After is obeyed up to this.</summary>
    private const double MaxRetrySeconds = 60;

    private readonly InfluxWriter _writer = new(settings);
    private readonly Lock _lock = new();
    private Task _sending = Task.CompletedTask;
    private long _written;
    private long _refused;
    private string? _firstRefusalCause;

    public string Run => run;

    /// <summary>Starts to write a batch, once the one before it is written. Any thread may call it.</summary>
    public void Send(string[] lines)
    {
        lock (_lock)
        {
            _sending.GetAwaiter().GetResult();
            _sending = Task.Run(() => WriteAsync(lines), stop);
        }
    }

    /// <summary>Waits for the last batch, and says what was written.</summary>
    public void Finish()
    {
        _sending.GetAwaiter().GetResult();
        terminal.Error.WriteLine(
            $"Wrote {DisplayText.Count(_written - _refused, "point")} to {settings}, as the run '{run}'."
        );
        if (_refused > 0)
        {
            throw new IOException($"InfluxDB refused {DisplayText.Count(_refused, "point")}: {_firstRefusalCause}");
        }
    }

    public void Dispose() => _writer.Dispose();

    private async Task WriteAsync(string[] lines)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var result = await _writer.WriteAsync(lines, stop);
                _written += lines.Length;
                _refused += result.Refused;
                _firstRefusalCause ??= result.Cause;
                return;
            }
            catch (InfluxUnavailableException error) when (attempt < MaxAttempts)
            {
                var seconds = error.RetryAfter?.TotalSeconds ?? (attempt * RetryStepSeconds);
                await Task.Delay(TimeSpan.FromSeconds(Math.Min(MaxRetrySeconds, seconds)), stop);
            }
        }
    }
}
