using System.Diagnostics;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Writes a replay's points under its own run name. One batch is on its way while the next is filled, and the replay waits for it.</summary>
internal sealed class ReplayToInflux(InfluxSettings settings, string run, Terminal terminal, CancellationToken stop)
    : IDisposable
{
    private const int Tries = 4;

    private readonly InfluxWriter _writer = new(settings);
    private readonly InfluxPoints _points = new(run);
    private Task _sending = Task.CompletedTask;
    private long _written,
        _refused,
        _sentAt;
    private string? _cause;

    public void Add(CompiledModel layout, string asset, in Sample sample, double expected, int twins)
    {
        _points.Add(layout, asset, sample, expected, twins);
        Send(atLeast: InfluxOutput.LinesInBatch);
    }

    public void Add(Change change)
    {
        _points.Add(change);
        Send(atLeast: InfluxOutput.LinesInBatch);
    }

    /// <summary>Lets a paced replay be watched as it goes.</summary>
    public void SendIfIdle() => Send(atLeast: Stopwatch.GetElapsedTime(_sentAt).TotalSeconds < 0.5 ? int.MaxValue : 1);

    public void Finish(StatusDocument status, AssetModel model)
    {
        _points.AddHeartbeat(status);
        _points.AddLimits(status, model);
        Send(atLeast: 1);
        _sending.GetAwaiter().GetResult();
        terminal.Error.WriteLine(
            $"Wrote {DisplayText.Count(_written - _refused, "point")} to {settings}, as the run '{run}'."
        );
        if (_refused > 0)
        {
            throw new IOException($"InfluxDB refused {DisplayText.Count(_refused, "point")}: {_cause}");
        }
    }

    public void Dispose() => _writer.Dispose();

    private void Send(int atLeast)
    {
        if (_points.Lines.Count >= atLeast)
        {
            _sending.GetAwaiter().GetResult();
            string[] lines = [.. _points.Lines];
            _points.Lines.Clear();
            _sending = Task.Run(() => WriteAsync(lines), stop);
            _sentAt = Stopwatch.GetTimestamp();
        }
    }

    private async Task WriteAsync(string[] lines)
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                var result = await _writer.WriteAsync(lines, stop);
                _written = _written + lines.Length;
                _refused = _refused + result.Refused;
                _cause = _cause ?? result.Cause;
                return;
            }
            catch (InfluxUnavailableException error) when (tries < Tries)
            {
                await Task.Delay(
                    TimeSpan.FromSeconds(Math.Min(60, error.RetryAfter?.TotalSeconds ?? (tries / 2.0))),
                    stop
                );
            }
        }
    }
}
