using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>Emits a block's summary and its units' conditions when they differ from those last emitted.</summary>
internal sealed class BlockPublisher(SwitchAdvisor advisor, AssetClock clock)
{
    public static BlockChange Summarize(BlockMonitor block, SwitchNeed? need, DateTime now)
    {
        var forecast = block.Forecaster.Advice.State;
        var criticalAt = block.Forecaster.Advice.CriticalAt;

        // Once a parameter is critical, the time at which it crossed its limit replaces the forecast.
        var crossedAt = CrossedAt(block);
        if (crossedAt is not null)
        {
            forecast = ForecastState.Crossed;
            criticalAt = new Quantiles(crossedAt, crossedAt, crossedAt);
        }

        var isStale = now >= block.StaleAt;
        var isSwitchDue = need is { IsDue: true };
        return new BlockChange(
            block.Block.Id,
            block.Health,
            isStale,
            block.ActiveUnit,
            block.ReservesLeft,
            forecast,
            criticalAt,
            SwitchAdvisor.SwitchBy(block),
            isSwitchDue
        )
        {
            CommandHeld = block.State.CommandDecision is { Outcome: CommandOutcome.Held } held ? held.Step : null,
            SwitchContact = SwitchAdvisor.OpportunityOf(block, need, now)?.Advised(isSwitchDue),
        };
    }

    /// <returns>Whether the block had changed.</returns>
    public bool PublishBlock(BlockMonitor block, SwitchNeed? need)
    {
        var summary = Summarize(block, need, clock.Now);
        if (block.State.LastPublished is { } published && IsAboutTheSame(published, summary))
        {
            return false;
        }

        block.State.LastPublished = summary;
        clock.Emit(summary);
        return true;
    }

    /// <returns>Whether any unit had changed.</returns>
    public bool PublishUnits(BlockMonitor block)
    {
        if (block.Block.MaxUnit == 0)
        {
            return false;
        }

        var published = block.State.LastPublishedConditions;
        var hasChanged = false;
        foreach (var unit in block.Units)
        {
            var condition = unit.Condition;
            var previous = unit.Number < published?.Count ? published[unit.Number] : InitialConditionOf(unit);
            if (condition != previous)
            {
                block.State.LastPublishedConditions = [.. block.Units.Select(each => each.Condition)];
                clock.Emit(new UnitChange(block.Block.Id, unit.Number, unit.Name, condition));
                hasChanged = true;
            }
        }

        return hasChanged;
    }

    private static DateTime? CrossedAt(BlockMonitor block)
    {
        if (!block.IsActiveUnitDown)
        {
            return null;
        }

        var critical = block.Parameters.Where(parameter => parameter.Health == HealthState.Critical);
        return critical.Min(parameter => (DateTime?)parameter.Reading.Critical.ChangedAt);
    }

    private static UnitCondition InitialConditionOf(UnitMonitor unit) =>
        unit.Number == 0 ? UnitCondition.Active : UnitCondition.Spare;

    /// <summary>Forecast times may differ by their jitter. Everything else must be equal.</summary>
    private bool IsAboutTheSame(BlockChange published, BlockChange summary)
    {
        var withNewTimes = published with { CriticalAt = summary.CriticalAt, SwitchBy = summary.SwitchBy };
        return summary == withNewTimes
            && !advisor.HasMoved(published.SwitchBy, summary.SwitchBy)
            && !advisor.HasMoved(published.CriticalAt?.P50, summary.CriticalAt?.P50);
    }
}
