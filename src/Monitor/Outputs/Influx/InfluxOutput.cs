using System.Diagnostics;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Sends the outbox's samples, the stored changes and a heartbeat of the state to InfluxDB.</summary>
internal sealed partial class InfluxOutput(InfluxSettings settings, LiveService service, ILogger<InfluxOutput> logger)
    : Output("influxdb", service, logger)
{
    /// <summary>The batch size that InfluxDB's manual recommends.</summary>
    public const int LinesInBatch = 5000;

    /// <summary>A step reads a batch of samples and a batch of changes, which usually fit one request.</summary>
    private const int MaxLinesInRequest = 2 * LinesInBatch;

    /// <summary>The dashboards show the last heartbeat as the present state, so this is how far they can lag.</summary>
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(10);

    private readonly InfluxWriter _writer = new(settings);
    private readonly InfluxPoints _points = new(InfluxPoints.LiveRun);
    private readonly List<(JournalEntry Sample, double Expected)> _samples = [];
    private long _lastSentOutboxRow;
    private long _lastHeartbeatTimestamp;

    public override void Dispose()
    {
        _writer.Dispose();
        base.Dispose();
    }

    protected override long CountBacklog(Store store) => base.CountBacklog(store) + store.OutboxSamples();

    protected override TimeSpan? RetryAfter(Exception error) => (error as InfluxUnavailableException)?.RetryAfter;

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        _points.Lines.Clear();
        _samples.Clear();
        var lastRow = Store.ReadOutbox(_lastSentOutboxRow, LinesInBatch, _samples);
        var (compiledModel, series) = Service.Reader.FindSeries(_samples.ConvertAll(pair => pair.Sample.Series));
        AddSamples(compiledModel, series);

        var changes = Store.ChangesAfter(Cursor, LinesInBatch);
        foreach (var stored in changes)
        {
            _points.Add(stored.Change);
        }

        var heartbeatIsDue =
            _lastHeartbeatTimestamp == 0 || Stopwatch.GetElapsedTime(_lastHeartbeatTimestamp) >= HeartbeatInterval;
        if (heartbeatIsDue)
        {
            AddHeartbeat(compiledModel.Model);
        }

        await WritePointsAsync(stop);

        if (heartbeatIsDue)
        {
            _lastHeartbeatTimestamp = Stopwatch.GetTimestamp();
        }

        if (changes.Count > 0)
        {
            MoveCursorTo(changes[^1].Id);
        }

        if (lastRow > _lastSentOutboxRow)
        {
            _lastSentOutboxRow = lastRow;
            Service.WriteLoop.WriteSoon("outbox", store => store.ClearOutbox(lastRow));
        }

        return _samples.Count >= LinesInBatch || changes.Count == LinesInBatch;
    }

    /// <param name="series">The series of each sample that was read, in the same order.</param>
    private void AddSamples(CompiledModel compiledModel, List<Series> series)
    {
        for (var i = 0; i < _samples.Count; i++)
        {
            var (entry, expected) = _samples[i];
            var sample = new Sample(series[i].Channel, entry.Time, entry.Value, entry.Text);
            _points.Add(compiledModel, series[i].Asset, sample, expected, entry.TimestampOrdinal);
        }
    }

    private void AddHeartbeat(AssetModel model)
    {
        var status = Service.Reader.Status();
        _points.AddHeartbeat(status);
        _points.AddLimits(status, model);
        _points.AddHealth(Service.Health(), status, Service.Reader.Now);
    }

    private async Task WritePointsAsync(CancellationToken stop)
    {
        foreach (var lines in _points.Lines.Chunk(MaxLinesInRequest))
        {
            var result = await _writer.WriteAsync(lines, stop);
            CountRefused(result.Refused, lines.Length, result.Cause);
            LogWritten(Logger, lines.Length, result.Refused);
        }
    }

    [LoggerMessage(LogLevel.Trace, "Wrote to InfluxDB. Lines: {Lines}. Refused: {Refused}.")]
    private static partial void LogWritten(ILogger logger, int lines, int refused);
}
