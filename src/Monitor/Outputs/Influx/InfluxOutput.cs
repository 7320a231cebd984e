using System.Diagnostics;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Sends the outbox's samples, the stored changes and a heartbeat of the state to InfluxDB.</summary>
/// <remarks>
/// The next batch of samples is made while InfluxDB works on this one. Only one request is under way at a time, since a
/// later point may replace an earlier one.
/// </remarks>
internal sealed partial class InfluxOutput : Output
{
    /// <summary>The batch size that InfluxDB's manual recommends.</summary>
    public const int LinesInBatch = 5000;

    /// <summary>A step reads a batch of samples and a batch of changes, which usually fit one request.</summary>
    private const int MaxLinesInRequest = 2 * LinesInBatch;

    /// <summary>The dashboards show the last heartbeat as the present state, so this is how far they can lag.</summary>
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(10);

    private readonly LiveService _live;
    private readonly InfluxWriter _writer;
    private readonly InfluxPoints _points;
    private readonly OutboxPoints _outbox;
    private readonly HeartbeatPoints _heartbeat = new(InfluxPoints.LiveRun);
    private readonly UnsentHeartbeats _unsentHeartbeats = new();
    private LineBuffer _linesInFlight = [];
    private LineBuffer _limitLinesInFlight = [];

    /// <summary>The batch whose points were made during the last step, if there is one.</summary>
    private OutboxBatch? _nextBatch;
    private long _lastSentOutboxRow;
    private long _lastHeartbeatTimestamp;
    private DateTime _lastHeartbeatAt;

    public InfluxOutput(InfluxSettings settings, ShardService service, LiveService live, ILogger<InfluxOutput> logger)
        : base("influxdb", service, logger)
    {
        _live = live;
        _writer = new InfluxWriter(settings);
        _points = new InfluxPoints(InfluxPoints.LiveRun, (asset, channel, time) =>
            service.Reader.Read(engine => KnownMode.At(engine, asset, channel, time))
        );
        _outbox = new OutboxPoints(service.Reader, _points);
    }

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

        try
        {
            return await SendBatchAsync(models, stop);
        }
        catch
        {
            // The next step makes all the points again, from the last row that was sent.
            _nextBatch = null;
            _points.Clear();
            _points.ForgetSeries();
            throw;
        }
    }

    /// <returns>Whether more is waiting.</returns>
    private async Task<bool> SendBatchAsync(ModelSet models, CancellationToken stop)
    {
        var batch = _nextBatch ?? _outbox.AddBatch(Store, _lastSentOutboxRow);
        var changes = Store.ChangesAfter(Cursor, LinesInBatch);
        foreach (var stored in changes)
        {
            _points.Add(stored.Change, models);
        }

        _points.Lines.AddRange(_unsentHeartbeats.Lines);
        _points.SwapBuffers(ref _linesInFlight, ref _limitLinesInFlight);
        var making = Task.Run(() => AddBatchAfter(batch), stop);
        await Task.WhenAll(WritePointsAsync(stop), making);
        _nextBatch = await making;
        _unsentHeartbeats.Clear();

        if (changes.Count > 0)
        {
            MoveCursorTo(changes[^1].Id);
        }

        if (batch.LastRow > _lastSentOutboxRow)
        {
            _lastSentOutboxRow = batch.LastRow;
            Service.WriteLoop.WriteSoon(new OutboxWrite(batch.LastRow));
        }

        return batch.HasMore || changes.Count == LinesInBatch;
    }

    private OutboxBatch? AddBatchAfter(OutboxBatch batch) =>
        batch.HasMore ? _outbox.AddBatch(Store, batch.LastRow) : null;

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
        var status = new StatusDocument(Service.Reader.Statuses(), _live.Reader.OpenAlarms(), _live.Reader.Input(), []);
        var health = Service.Reader.Place.IsFirst ? HealthLines(status) : [];
        _unsentHeartbeats.Add([.. _heartbeat.Of(status), .. _heartbeat.Limits(status, models), .. health]);
    }

    private List<string> HealthLines(StatusDocument status)
    {
        var now = Service.Reader.Now;
        var cluster = _live.Host.Status();
        var assets = cluster.Shards.Sum(shard => shard.Assets);
        List<string> lines = [_heartbeat.Health(_live.Health(), status, assets, now)];
        if (cluster.Node is not null)
        {
            lines.AddRange(ClusterPoints.Of(InfluxPoints.LiveRun, cluster, now));
        }

        return lines;
    }

    private async Task WritePointsAsync(CancellationToken stop)
    {
        foreach (var lines in _linesInFlight.Requests(MaxLinesInRequest))
        {
            var result = await _writer.WriteAsync(lines, stop);
            CountRefused(result.Refused, lines.Count, result.Cause);
            LogWritten(Logger, lines.Count, result.Refused);
        }

        // These go apart, so that a sample which is too old for the bucket counts as one refusal.
        foreach (var lines in _limitLinesInFlight.Requests(MaxLinesInRequest))
        {
            await _writer.WriteAsync(lines, stop);
        }
    }

    [LoggerMessage(LogLevel.Trace, "Wrote to InfluxDB. Lines: {Lines}. Refused: {Refused}.")]
    private static partial void LogWritten(ILogger logger, int lines, int refused);
}
