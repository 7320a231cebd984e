using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Outputs.Influx;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Turns the samples and changes of one engine of a replay into batches of points for InfluxDB.</summary>
internal sealed class ReplayPoints(ReplayToInflux influx)
{
    /// <summary>A paced replay sends a partial batch after this long, so that it can be watched as it goes.</summary>
    private const double MaxIdleSeconds = 0.5;

    private readonly ReplayHeartbeats _heartbeats = new();
    private readonly List<Change> _changesBeforeStart = [];
    private FleetEngine? _engine;
    private long _lastSendTimestamp;

    private InfluxPoints Points =>
        field ??= new InfluxPoints(influx.Run, (asset, channel, time) => KnownMode.At(_engine!, asset, channel, time));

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
            Flush();
        }
    }

    public void AddFinalStatus(StatusDocument status, ModelSet models)
    {
        Points.AddHeartbeat(status);
        Points.AddLimits(status, models);
    }

    public void Flush() => Send(minLines: 1);

    private void Add(string asset, in Sample sample, double expected, int timestampOrdinal)
    {
        Points.Add(_engine!.CompiledModels, asset, sample, expected, timestampOrdinal);
        Send(minLines: InfluxOutput.LinesInBatch);
    }

    private void Send(int minLines)
    {
        if (Points.Lines.Count + Points.LimitLines.Count < minLines)
        {
            return;
        }

        influx.Send([.. Points.Lines, .. Points.LimitLines]);
        Points.Clear();
        _lastSendTimestamp = Stopwatch.GetTimestamp();
    }
}
