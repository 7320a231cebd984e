using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Writes a replay's points to InfluxDB, under the replay's own run name.</summary>
/// <remarks>One batch is sent while the next is filled. The replay waits when that one is full too.</remarks>
internal sealed class ReplayToInflux(InfluxSettings settings, string run, Terminal terminal, CancellationToken stop)
    : IDisposable
{
    /// <summary>A replay outlasts a brief fault, but somebody waits for it, so it does not retry for ever.</summary>
    private const int MaxAttempts = 4;

    /// <summary>The pause after a failure grows by this much with each attempt. The value is only tuned.</summary>
    private const double RetryStepSeconds = 0.5;

    /// <summary>InfluxDB's Retry-After is obeyed up to this.</summary>
    private const double MaxRetrySeconds = 60;

    /// <summary>A paced replay sends a partial batch after this long, so that it can be watched as it goes.</summary>
    private const double MaxIdleSeconds = 0.5;

    private readonly InfluxWriter _writer = new(settings);
    private readonly ReplayHeartbeats _heartbeats = new();
    private readonly List<Change> _changesBeforeStart = [];
    private FleetEngine? _engine;
    private Task _sending = Task.CompletedTask;
    private long _written;
    private long _refused;
    private long _lastSendTimestamp;
    private string? _firstRefusalCause;

    private InfluxPoints Points =>
        field ??= new InfluxPoints(run, (asset, channel, time) => KnownMode.At(_engine!, asset, channel, time));

    /// <summary>Starts to follow an engine, which may have emitted changes while it was being built.</summary>
    /// <returns>The handler for its samples.</returns>
    public SampleHandler Follow(FleetEngine engine)
    {
        _engine = engine;
        _changesBeforeStart.ForEach(change => Points.Add(change, engine.Models));
        _changesBeforeStart.Clear();
        return Add;
    }

    public void Add(Change change)
    {
        if (_engine is null)
        {
            _changesBeforeStart.Add(change);
            return;
        }

        Points.Add(change, _engine.Models);
        if (change is SystemChange assessment && _heartbeats.TryTake(assessment, _engine.Models.Of(change.Asset)))
        {
            var asset = _engine.Find(change.Asset)!;
            Points.AddHeartbeat(StatusReport.Of(asset, change.Time), asset.Alarms.Open);
        }

        Send(minLines: InfluxOutput.LinesInBatch);
    }

    /// <summary>Sends whatever waits, if nothing has been sent for a while.</summary>
    public void SendIfIdle()
    {
        if (Stopwatch.GetElapsedTime(_lastSendTimestamp).TotalSeconds >= MaxIdleSeconds)
        {
            Send(minLines: 1);
        }
    }

    public void Finish(StatusDocument status, ModelSet models)
    {
        Points.AddHeartbeat(status);
        Points.AddLimits(status, models);
        Send(minLines: 1);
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

    private void Add(string asset, in Sample sample, double expected, int timestampOrdinal)
    {
        Points.Add(_engine!.CompiledModels, asset, sample, expected, timestampOrdinal);
        Send(minLines: InfluxOutput.LinesInBatch);
    }

    private void Send(int minLines)
    {
        if (Points.Lines.Count < minLines)
        {
            return;
        }

        _sending.GetAwaiter().GetResult();
        string[] lines = [.. Points.Lines, .. Points.LimitLines];
        Points.Clear();
        _sending = Task.Run(() => WriteAsync(lines), stop);
        _lastSendTimestamp = Stopwatch.GetTimestamp();
    }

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
