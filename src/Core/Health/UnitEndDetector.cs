using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Notices when a block's units reach a limit or leave service, and schedules their reports.</summary>
/// <remarks>
/// A unit's end is worked out afresh at each review. So when later input shows that a limit was a sensor fault or
/// another unit's, the end changes, and a new report corrects the one that the fleet has.
/// </remarks>
internal sealed class UnitEndDetector(AssetState asset, SupplyMonitor supplies, CompiledModel compiled)
{
    /// <summary>Deadband: a unit that hovers at its limit has reached it once, while it stays this worn.</summary>
    private const double MinWearToStayAtLimit = 0.8;

    public void Review(BlockMonitor block)
    {
        NoteDegradedSupply(block);
        foreach (var (number, state) in block.State.Units)
        {
            var unit = new UnitMonitor(block, number);
            var reporting = state.Reporting;
            var hasNews = FollowEnd(block, unit, reporting);
            var hasNewForecast = state.History.Updated == asset.Now && (unit.IsActive || unit.IsJudgedWhileIdle);
            if (hasNewForecast && reporting.End?.LimitChannel is null)
            {
                reporting.Log.Observe(asset.Now, state.History.Failure?.Critical, compiled.Model.LeadTime);
                hasNews |= HasOutlivedOthers(block, state);
            }

            if (hasNews)
            {
                block.Reporter.Schedule(reporting);
            }
        }
    }

    private static bool IsStillAtLimit(BlockMonitor block, UnitMonitor unit, UnitEnd end) =>
        unit.Readings.Any(judged =>
            block.NameOf(judged.Parameter) == end.LimitChannel
            && (judged.Reading.Critical.IsOwnFault || judged.Reading.Wear >= MinWearToStayAtLimit)
        );

    /// <summary>A load that follows a sinking supply down looks worn, although it is not.</summary>
    private void NoteDegradedSupply(BlockMonitor block)
    {
        var seemsToWear = block.Forecaster.Advice.State is ForecastState.Crossing or ForecastState.Crossed;
        if (!block.HasUpstream || !seemsToWear)
        {
            return;
        }

        var reporting = block.Trends.StateOf(block.ActiveUnit).Reporting;
        var isSettled = reporting is { End: not null, DueAt: null };
        if (!isSettled && supplies.FindDegradedSupply(block, asset.Now) is not null)
        {
            reporting.SupplyDegradedAt = asset.Now;
        }
    }

    /// <returns>Whether the fleet must be told.</returns>
    private bool FollowEnd(BlockMonitor block, UnitMonitor unit, UnitReportState reporting)
    {
        var before = reporting.End;
        if (before is { LimitChannel: not null } && IsStillAtLimit(block, unit, before))
        {
            return false;
        }

        var end = FindEnd(block, unit, reporting.Log);
        if (end == before)
        {
            return false;
        }

        reporting.End = end;
        if (before is { LimitChannel: not null })
        {
            reporting.Withdrawn = new WithdrawnEnd(before, asset.Now);
            return true;
        }

        // A unit that is back in service keeps its report, but the forecasts from before its rest are void.
        if (end is null && !unit.IsJudgedWhileIdle)
        {
            reporting.Log = new ForecastLog();
        }

        return end is not null;
    }

    private UnitEnd? FindEnd(BlockMonitor block, UnitMonitor unit, ForecastLog log)
    {
        // The readings of a unit that has failed say nothing more of its wear.
        var failedAt = unit.Service.Failure is { Permanent: true } failure ? failure.Since : (DateTime?)null;
        if (unit.CriticalOnset is { } onset && !(failedAt <= onset.At) && !block.Maintenance.IsDisturbedAt(onset.At))
        {
            var (parameter, _) = unit.Readings.First(judged =>
                judged.Reading.Critical.IsOwnFault && judged.Reading.Critical.Excursion!.Onset == onset
            );
            return new UnitEnd(onset.At, block.NameOf(parameter), log.Score(onset.At, compiled.Model.LeadTime));
        }

        var leftAt = unit.IsActive ? null : unit.Service.LeftAt;
        return (failedAt ?? leftAt) is { } time ? new UnitEnd(time) : null;
    }

    /// <summary>
    /// The first units to end are the short-lived ones. So a unit that outlives them with no wear says so, or the fleet
    /// would expect every unit to wear.
    /// </summary>
    private bool HasOutlivedOthers(BlockMonitor block, UnitState state)
    {
        if (asset.Fleet is not { HasPaths: true } fleet || state.Reporting.DueAt is not null)
        {
            return false;
        }

        foreach (var (channel, scale) in block.Reporter.ChannelsWithLimits(state))
        {
            var medianLife = fleet.MedianLifeOf(block.Block.Id, scale.Parameter.Channel);
            var hasJustOutlived = state.Reporting.ReportedAgeSeconds <= medianLife && medianLife < channel.Span;
            if (hasJustOutlived && WearOutline.IsSteady(channel, scale))
            {
                return true;
            }
        }

        return false;
    }
}
