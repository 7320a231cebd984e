using System.Diagnostics;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Sends the outbox's samples and the stored changes to InfluxDB, and the present state on a heartbeat.</summary>
internal sealed class InfluxOutput(InfluxSettings settings, LiveService service, ILogger logger)
    : Output("influxdb", service, logger)
{
    /// <summary>The batch size that InfluxDB's manual recommends.</summary>
    public const int LinesInBatch = 5000;

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);

    private readonly InfluxWriter _writer = new(settings);
    private readonly InfluxPoints _points = new(InfluxPoints.Live);
    private readonly List<(JournalEntry Sample, double Expected)> _samples = [];
    private long _sentSamples,
        _beatAt;

    protected override TimeSpan Pace => TimeSpan.FromMilliseconds(250);

    public override void Dispose()
    {
        _writer.Dispose();
        base.Dispose();
    }

    protected override long Behind(Store store) => base.Behind(store) + store.OutboxSamples();

    protected override TimeSpan? RetryAfter(Exception error) => (error as InfluxUnavailableException)?.RetryAfter;

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        _points.Lines.Clear();
        _samples.Clear();
        var lastRow = Reader.ReadOutbox(_sentSamples, LinesInBatch, _samples);
        var (layout, series) = Service.Reader.Name(_samples.ConvertAll(pair => pair.Sample.Series));
        foreach (var ((entry, expected), name) in _samples.Zip(series))
        {
            _points.Add(
                layout,
                name.Asset,
                new Sample(name.Channel, entry.Time, entry.Value, entry.Text),
                expected,
                entry.TimestampOrdinal
            );
        }

        var changes = Reader.ChangesAfter(Cursor, LinesInBatch);
        changes.ForEach(stored => _points.Add(stored.Change));
        var beats = _beatAt == 0 || Stopwatch.GetElapsedTime(_beatAt) >= Heartbeat;
        if (beats)
        {
            var status = Service.Reader.Status();
            _points.AddHeartbeat(status);
            _points.AddLimits(status, layout.Model);
            _points.AddHealth(Service.Health(), status, Service.Reader.Now);
        }

        foreach (var lines in _points.Lines.Chunk(2 * LinesInBatch))
        {
            var result = await _writer.WriteAsync(lines, stop);
            CountRefused(result.Refused, lines.Length, result.Cause);
        }

        _beatAt = beats ? Stopwatch.GetTimestamp() : _beatAt;
        if (changes.Count > 0)
        {
            MoveTo(changes[^1].Id);
        }

        if (lastRow > _sentSamples)
        {
            _sentSamples = lastRow;
            Service.WriteLoop.WriteSoon("outbox", store => store.ClearOutbox(lastRow));
        }

        return _samples.Count >= LinesInBatch || changes.Count == LinesInBatch;
    }
}
