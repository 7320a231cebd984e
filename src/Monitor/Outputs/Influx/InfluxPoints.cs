using System.Globalization;
using Sparewatch.Core.Alarms;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Status;
using Sparewatch.Core.Text;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>The InfluxDB schema. A point depends only on what it describes, so writing it again changes nothing.</summary>
/// <param name="run">The tag that keeps a replay apart from live data.</param>
internal sealed class InfluxPoints(string run)
{
    public const string Live = "live";

    /// <summary>The last nanosecond of a microsecond, which no change at the same time takes.</summary>
    private const int HeartbeatOffset = 999;

    private readonly Dictionary<(string Asset, string Channel), string[]> _series = [];
    private ModelLayout? _layout;

    public List<string> Lines { get; } = [];

    public void Add(ModelLayout layout, string asset, in Sample sample, double expected, int twins)
    {
        foreach (var series in SeriesOf(layout, asset, sample.Channel))
        {
            var time = Line.Nanoseconds(sample.Time, twins);
            Lines.Add(sample.Text is not null ? new Line(series).Text("text", sample.Text).At(sample.Time, twins)
                : double.IsFinite(expected) ? string.Create(CultureInfo.InvariantCulture, $"{series} value={sample.Value:R},expected={expected:R} {time}")
                : string.Create(CultureInfo.InvariantCulture, $"{series} value={sample.Value:R} {time}"));
        }
    }

    public void Add(Change change)
    {
        var asset = change.Asset;
        var line = change switch
        {
            BlockChange block => Block(asset, block, change.Time).At(change.Time, change.Order),
            SystemChange system => System(asset, system.FailureProbability, system.InterruptionProbability).At(change.Time, change.Order),
            EventChange { Event: { Type: EventType.Failure } failure } report => Point("failure", asset, failure.Block)
                .Count("count", 1).Flag("permanent", failure.Permanent).Text("id", failure.Id).Text("message", failure.Message).At(failure.Time, report.Twins),
            BatchChange { Batch: { Grouped: true } batch } closed => Point("batch", asset, batch.Principal)
                .Count("size", batch.Size).Number("seconds", (batch.End - batch.Start).TotalSeconds).Text("blocks", string.Join(", ", batch.Blocks))
                .At(batch.Start, closed.Number % 100),
            SwitchChange made => Point("switch", asset, made.Block).Count("from_unit", made.From).Count("unit", made.Unit).Text("operator", made.By).At(made.At, change.Order),
            AlarmChange { Alarm: var alarm } what => Point("alarm", asset, alarm.Block, Wording.Name(alarm.Kind))
                .Text("id", alarm.Id).Text("action", Wording.Name(what.Action)).Flag("active", alarm.Active).Count("severity", (int)alarm.Severity)
                .Flag("pages", what.Pages).Text("message", alarm.Message).At(change.Time, change.Order),
            _ => null,
        };
        Lines.AddRange(line is null ? [] : [line]);
    }

    /// <summary>The present state, again: Grafana takes a series that stops for a problem that ended.</summary>
    public void AddHeartbeat(StatusDocument status)
    {
        var alarms = status.Alarms.Where(alarm => alarm.Open).ToLookup(alarm => alarm.Asset);
        foreach (var asset in status.Assets)
        {
            Lines.Add(System(asset.Id, asset.FailureProbability, asset.InterruptionProbability)
                .Count("state", (int)asset.State).Flag("stale", asset.Stale).Time("switch_by", asset.SwitchBy)
                .Flag("risk", alarms[asset.Id].Any(alarm => alarm is { Kind: AlarmKind.SystemRisk, Active: true }))
                .Count("open_alarms", alarms[asset.Id].Count()).Count("unacknowledged", alarms[asset.Id].Count(alarm => alarm.WantsAttention))
                .At(asset.Time, HeartbeatOffset));
            foreach (var block in asset.Blocks)
            {
                var summary = new BlockChange(
                    block.Id, block.State, block.Stale, block.ActiveUnit, block.ReservesLeft, block.Forecast, block.CriticalAt, block.SwitchBy, block.SwitchDue);
                Lines.Add(Block(asset.Id, summary, asset.Time)
                    .Number("age_seconds", block.AgeSeconds).Number("failure_horizon", block.FailureProbability.Horizon).Number("contribution", block.Contribution)
                    .Number("recovery_lower", block.Recovery?.Lower).Number("recovery_upper", block.Recovery?.Upper)
                    .Number("recovery_confidence_limit", block.Recovery?.ConfidenceLimit).Number("recover_in_seconds", block.Failure?.SecondsLeft)
                    .Number("mtbf_prior_hours", block.Mtbf?.PriorHours).Number("mtbf_hours", block.Mtbf?.EstimateHours)
                    .Number("mtbf_lower_hours", block.Mtbf?.LowerHours).Number("mtbf_upper_hours", block.Mtbf?.UpperHours)
                    .At(asset.Time, HeartbeatOffset));
            }
        }
    }

    /// <summary>The limits in force, for drawing beside the samples.</summary>
    public void AddLimits(StatusDocument status, AssetModel model)
    {
        var parameters = model.Blocks.SelectMany(block => block.ReportedParameters.Select(parameter => KeyValuePair.Create((block.Id, parameter.Channel), parameter))).ToDictionary();
        foreach (var (asset, block, sensed) in status.Assets.SelectMany(asset => asset.Blocks.SelectMany(block => block.Parameters.Select(sensed => (asset, block, sensed)))))
        {
            if (parameters.TryGetValue((block.Id, sensed.Channel), out var parameter) && parameter.EnvelopeIn(sensed.Mode) is { HasLimits: true } limits)
            {
                Lines.Add(new Line(Line.Series("limits", ("asset", asset.Id), ("block", block.Id), ("channel", sensed.Channel), ("run", run)))
                    .Number("nominal", limits.Nominal)
                    .Number("low_dangerous", limits.Low?.Dangerous).Number("low_switch", limits.Low?.Switch).Number("low_critical", limits.Low?.Critical)
                    .Number("high_dangerous", limits.High?.Dangerous).Number("high_switch", limits.High?.Switch).Number("high_critical", limits.High?.Critical)
                    .At(asset.Time, 0));
            }
        }
    }

    /// <summary>How the service itself is doing.</summary>
    public void AddHealth(FeedHealth health, StatusDocument status, DateTime now) => Lines.Add(new Line(Line.Series("monitor", ("run", run)))
        .Flag("ready", health.Ready).Count("assets", status.Assets.Count).Count("open_alarms", status.Alarms.Count)
        .Count("accepted", status.Input.Accepted).Count("duplicate", status.Input.Duplicate).Count("late", status.Input.Late)
        .Count("rejected", status.Input.Rejected).Count("unknown", status.Input.Unknown).Count("waiting", health.Waiting)
        .Count("behind", health.Outputs.Sum(output => output.Behind)).Count("store_bytes", health.Store.UsedBytes)
        .Count("connects", health.Broker.Connects).Count("broker_dropped", health.Broker.DroppedByBroker ?? 0).Count("sessions_lost", health.Broker.SessionsLost)
        .At(now, 0));

    private Line Point(string measurement, string asset, string? block = null, string? kind = null) =>
        new(Line.Series(measurement, ("asset", asset), ("block", block), ("kind", kind), ("run", run)));

    private Line System(string asset, FailureChance failure, InterruptionChance interruption) => Point("system", asset)
        .Number("failure_now", failure.Now).Number("failure_horizon", failure.Horizon)
        .Number("interruption_now", interruption.Now).Number("interruption_lead_time", interruption.LeadTime);

    private Line Block(string asset, BlockChange block, DateTime now) => Point("block", asset, block.Block)
        .Count("state", (int)block.State).Flag("stale", block.Stale).Count("active_unit", block.ActiveUnit).Count("reserves_left", block.ReservesLeft)
        .Count("forecast", (int)block.Forecast).Flag("switch_due", block.SwitchDue).Time("switch_by", block.SwitchBy)
        .Number("switch_in_seconds", (block.SwitchBy - now)?.TotalSeconds)
        .Time("critical_p05", block.CriticalAt?.P05).Time("critical_p50", block.CriticalAt?.P50).Time("critical_p95", block.CriticalAt?.P95);

    /// <summary>A series for each block that reads the channel, or one with no block for a channel that only names a mode.</summary>
    private string[] SeriesOf(ModelLayout layout, string asset, string channel)
    {
        if (_layout != layout)
        {
            _layout = layout;
            _series.Clear();
        }

        if (!_series.TryGetValue((asset, channel), out var series))
        {
            var blocks = (layout.Routes.GetValueOrDefault(channel)?.Parameters ?? []).Select(place => layout.Model.Blocks[place.Block].Id).DefaultIfEmpty();
            _series[(asset, channel)] = series = [.. blocks.Select(block => Line.Series("parameter", ("asset", asset), ("block", block), ("channel", channel), ("run", run)))];
        }

        return series;
    }
}
