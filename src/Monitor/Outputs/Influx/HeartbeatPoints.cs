using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Makes the InfluxDB points that repeat the present state at each heartbeat.</summary>
/// <remarks>Without them, Grafana would take a series that stops for a problem that has ended.</remarks>
internal sealed class HeartbeatPoints(string run)
{
    /// <summary>A heartbeat takes the last nanosecond of its microsecond, so that it overwrites no change.</summary>
    private const int OffsetNanoseconds = 999;

    private const int HeartbeatsPerLeadTime = 14;

    private readonly ChangePoints _changes = new(run);

    /// <summary>
    /// How often a clock that runs faster than real time gets a heartbeat. It is a day for a lead time of 14 d, which
    /// draws wear smoothly and adds little to a replay.
    /// </summary>
    public static TimeSpan IntervalInHistory(AssetModel model) => model.LeadTime / HeartbeatsPerLeadTime;

    public IEnumerable<string> Of(StatusDocument status)
    {
        var alarms = status.Alarms.ToLookup(alarm => alarm.Asset);
        return status.Assets.SelectMany(asset => Of(asset, alarms[asset.Id]));
    }

    public IEnumerable<string> Of(AssetStatus asset, IEnumerable<Alarm> alarms)
    {
        yield return System(asset, [.. alarms.Where(alarm => alarm.Open)]);
        foreach (var store in asset.Stores)
        {
            var stock = new StoreChange(store.Id, store.Stock, store.Count) { Asset = asset.Id };
            yield return _changes.Store(stock).At(asset.Time, OffsetNanoseconds);
        }

        foreach (var block in asset.Blocks)
        {
            yield return Block(asset, block);
            foreach (var unit in block.Units.Where(unit => unit.Store is null))
            {
                yield return Unit(asset, block, unit);
            }
        }
    }

    /// <summary>Makes points of the limits in force, for drawing beside the samples.</summary>
    public IEnumerable<string> Limits(StatusDocument status, ModelSet models) =>
        status
            .Assets.GroupBy<AssetStatus, AssetModel>(asset => models.Of(asset.Id), ReferenceEqualityComparer.Instance)
            .SelectMany(assets => Limits(assets, assets.Key));

    private IEnumerable<string> Limits(IEnumerable<AssetStatus> assets, AssetModel model)
    {
        var parameters = model
            .Blocks.SelectMany(block => block.ReportedParameters, (block, parameter) => (block.Id, parameter))
            .ToDictionary(each => (each.Id, each.parameter.Channel), each => each.parameter);
        foreach (var asset in assets)
        {
            foreach (var block in asset.Blocks)
            {
                foreach (var parameter in block.Parameters)
                {
                    if (parameters.GetValueOrDefault((block.Id, parameter.Channel)) is { HasLimits: true } modelled)
                    {
                        var series = LimitPoints.Series(run, asset.Id, block.Id, parameter.Channel);
                        var limits = modelled.EnvelopeIn(parameter.Mode);
                        yield return LimitPoints.Line(series, limits, asset.Time, offset: 0);
                    }
                }
            }
        }
    }

    /// <summary>Makes the point that says how the service itself is doing.</summary>
    public string Health(FeedHealth health, StatusDocument status, int assets, DateTime now) =>
        new LineBuilder(LineBuilder.Series("monitor", ("run", run)))
            .Flag("ready", health.Ready)
            .Count("assets", assets)
            .Count("open_alarms", status.Alarms.Count)
            .Count("own_alarms", status.Alarms.Count(alarm => alarm.Asset == MonitorState.AssetName))
            .Count("accepted", status.Input.Accepted)
            .Count("duplicate", status.Input.Duplicate)
            .Count("late", status.Input.Late)
            .Count("rejected", status.Input.Rejected)
            .Count("unknown", status.Input.Unknown)
            .Count("waiting", health.Waiting)
            .Count("behind", health.Outputs.Sum(output => output.Behind))
            .Count("store_bytes", health.Store.UsedBytes)
            .Count("connects", health.Broker.Connects)
            .Count("broker_dropped", health.Broker.DroppedByBroker ?? 0)
            .Count("sessions_lost", health.Broker.SessionsLost)
            .At(now, offset: 0);

    private string System(AssetStatus asset, List<Alarm> alarms)
    {
        var figures = new SystemChange(asset.FailureProbability, asset.InterruptionProbability)
        {
            Asset = asset.Id,
            Service = asset.Service,
        };
        var nextSwitch = asset.Blocks.Min(block => BlockAdvice.Of(block, asset.Time).SwitchBy);
        return _changes
            .System(figures)
            .Number("failure_horizon_lower", asset.FailureProbabilityRange.Lower)
            .Number("failure_horizon_upper", asset.FailureProbabilityRange.Upper)
            .Text("model", asset.Model)
            .Count("known_service", (int)UnknownState.ServiceOf(asset))
            .Count("state", (int)asset.State)
            .Flag("stale", asset.Stale)
            .Time("switch_by", asset.SwitchBy)
            .Time("next_switch_by", nextSwitch)
            .Flag("switch_overdue", nextSwitch <= asset.Time)
            .Flag("risk", alarms.Exists(alarm => alarm is { Kind: AlarmKind.SystemRisk, Active: true }))
            .Count("open_alarms", alarms.Count)
            .Count("unacknowledged", alarms.Count(alarm => alarm.WantsAttention))
            .At(asset.Time, OffsetNanoseconds);
    }

    private string Block(AssetStatus asset, BlockStatus block)
    {
        var summary = new BlockChange(
            block.Id,
            block.State,
            block.Stale,
            block.ActiveUnit,
            block.ReservesLeft,
            block.Forecast,
            block.CriticalAt,
            block.SwitchBy,
            block.SwitchDue
        );
        var advice = BlockAdvice.Of(block, asset.Time);
        var decision = block.CommandDecision;

        // No decision is written as empty text, so that the last point never shows a decision that has lapsed.
        return _changes
            .Block(summary with { Asset = asset.Id, Time = asset.Time, SwitchContact = block.SwitchContact })
            .Flag("blind", UnknownState.IsBlind(block))
            .Text("active_unit_name", block.Units[block.ActiveUnit].Name)
            .Count("advice", (int)advice.Kind)
            .Time("next_switch_by", advice.SwitchBy)
            .Text("command", decision is null ? "" : DisplayText.Name(decision.Outcome))
            .Text("command_reason", decision?.Reason ?? "")
            .Number("age_seconds", block.AgeSeconds)
            .Number("failure_horizon", block.FailureProbability.Horizon)
            .Number("duty", block.Duty)
            .Number("contribution", block.Contribution)
            .Number("recovery_lower", block.Recovery?.Lower)
            .Number("recovery_upper", block.Recovery?.Upper)
            .Number("recovery_confidence_limit", block.Recovery?.ConfidenceLimit)
            .Number("recover_in_seconds", block.Failure?.SecondsLeft)
            .Number("mtbf_prior_hours", block.Mtbf?.PriorHours)
            .Number("mtbf_hours", block.Mtbf?.EstimateHours)
            .Number("mtbf_lower_hours", block.Mtbf?.LowerHours)
            .Number("mtbf_upper_hours", block.Mtbf?.UpperHours)
            .At(asset.Time, OffsetNanoseconds);
    }

    private string Unit(AssetStatus asset, BlockStatus block, UnitStatus unit) =>
        _changes
            .Unit(new UnitChange(block.Id, unit.Unit, unit.Name, unit.Condition) { Asset = asset.Id })
            .Flag("failed", unit.Failure is not null)
            .Number("wear", unit.Wear)
            .Count("failures", unit.Failures)
            .Number("operating_hours", unit.OperatingHours)
            .Time("last_judged", unit.LastJudgedAt)
            .At(asset.Time, OffsetNanoseconds);
}
