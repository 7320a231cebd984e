using System.Diagnostics;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Sends the outbox's samples, the stored changes and a heartbeat of the state to InfluxDB.</summary>
internal sealed partial class InfluxOutput(
    InfluxSettings settings,
    ShardService service,
    LiveService live,
    ILogger<InfluxOutput> logger
) : Output("influxdb", service, logger)
{
    /// <summary>The batch size that InfluxDB's manual recommends.</summary>
    public const int LinesInBatch = 5000;

    /// <summary>A step reads a batch of samples and a batch of changes, which usually fit one request.</summary>
    private const int MaxLinesInRequest = 2 * LinesInBatch;

    /// <summary>The dashboards show the last heartbeat as the present state, so this is how far they can lag.</summary>
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(10);

    private readonly InfluxWriter _writer = new(settings);
    private readonly InfluxPoints _points = new(InfluxPoints.LiveRun, (asset, channel, time) =>
        service.Reader.Read(engine => KnownMode.At(engine, asset, channel, time))
    );
    private readonly UnsentHeartbeats _unsentHeartbeats = new();
    private readonly List<(JournalEntry Sample, double Expected)> _samples = [];
    private long _lastSentOutboxRow;
    private long _lastHeartbeatTimestamp;
    private DateTime _lastHeartbeatAt;
    private CompiledModelSet? _earlierModel;

    public override void Dispose()
    {
        _writer.Dispose();
        base.Dispose();
    }

    protected override long CountBacklog(Store store) => base.CountBacklog(store) + store.OutboxSamples();

    protected override TimeSpan? RetryAfter(Exception error) => (error as InfluxUnavailableException)?.RetryAfter;

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        var models = Service.Reader.Models;
        if (IsHeartbeatDue(models))
        {
            TakeHeartbeat(models);
        }

        _points.Clear();
        var earlierModel = Store.EarlierModelOfOutbox(_lastSentOutboxRow);
        var lastRow = AddSamples(earlierModel);
        var changes = Store.ChangesAfter(Cursor, LinesInBatch);
        foreach (var stored in changes)
        {
            _points.Add(stored.Change, models);
        }

        _points.Lines.AddRange(_unsentHeartbeats.Lines);
        await WritePointsAsync(stop);
        _unsentHeartbeats.Clear();

        if (changes.Count > 0)
        {
            MoveCursorTo(changes[^1].Id);
        }

        if (lastRow > _lastSentOutboxRow)
        {
            _lastSentOutboxRow = lastRow;
            Service.WriteLoop.WriteSoon(new OutboxWrite(lastRow));
        }

        return earlierModel is not null || _samples.Count >= LinesInBatch || changes.Count == LinesInBatch;
    }

    /// <summary>Adds the next samples, under the model that was in force when they arrived.</summary>
    /// <returns>The last row of the outbox that was read.</returns>
    private long AddSamples(EarlierModel? earlierModel)
    {
        _samples.Clear();
        var lastRow = Store.ReadOutbox(_lastSentOutboxRow, earlierModel?.LastRow, LinesInBatch, _samples);
        var (presentModels, series) = Service.Reader.FindSeries(_samples.ConvertAll(pair => pair.Sample.Series));
        var compiledModels = earlierModel is null ? presentModels : Compile(earlierModel);
        for (var i = 0; i < _samples.Count; i++)
        {
            var (entry, expected) = _samples[i];
            var sample = new Sample(series[i].Channel, entry.Time, entry.Value, entry.Text);
            _points.Add(compiledModels, series[i].Asset, sample, expected, entry.TimestampOrdinal);
        }

        return lastRow;
    }

    private CompiledModelSet Compile(EarlierModel earlierModel)
    {
        if (_earlierModel?.Models.Text != earlierModel.Text)
        {
            _earlierModel = new CompiledModelSet(StoredModels.Parse(earlierModel.Text));
        }

        return _earlierModel;
    }

    /// <summary>The service's clock counts too, since the demo runs through weeks in seconds.</summary>
    private bool IsHeartbeatDue(ModelSet models) =>
        _lastHeartbeatTimestamp == 0
        || Stopwatch.GetElapsedTime(_lastHeartbeatTimestamp) >= HeartbeatInterval
        || Service.Reader.Now - _lastHeartbeatAt
            >= Times.Longer(models.All.Min(HeartbeatPoints.IntervalInHistory), HeartbeatInterval);

    private void TakeHeartbeat(ModelSet models)
    {
        _lastHeartbeatTimestamp = Stopwatch.GetTimestamp();
        _lastHeartbeatAt = Service.Reader.Now;
        _points.Clear();
        var status = new StatusDocument(Service.Reader.Statuses(), live.Reader.OpenAlarms(), live.Reader.Input(), []);
        _points.AddHeartbeat(status);
        _points.AddLimits(status, models);
        if (Service.Reader.Place.IsFirst)
        {
            _points.AddHealth(live.Health(), status, live.Host.Status(), Service.Reader.Now);
        }

        _unsentHeartbeats.Add([.. _points.Lines]);
    }

    private async Task WritePointsAsync(CancellationToken stop)
    {
        try
        {
            foreach (var lines in _points.Lines.Chunk(MaxLinesInRequest))
            {
                var result = await _writer.WriteAsync(lines, stop);
                CountRefused(result.Refused, lines.Length, result.Cause);
                LogWritten(Logger, lines.Length, result.Refused);
            }

            // These go apart, so that a sample which is too old for the bucket counts as one refusal.
            foreach (var lines in _points.LimitLines.Chunk(MaxLinesInRequest))
            {
                await _writer.WriteAsync(lines, stop);
            }
        }
        catch (InfluxUnavailableException)
        {
            _points.ForgetSeries();
            throw;
        }
    }

    [LoggerMessage(LogLevel.Trace, "Wrote to InfluxDB. Lines: {Lines}. Refused: {Refused}.")]
    private static partial void LogWritten(ILogger logger, int lines, int refused);
}
