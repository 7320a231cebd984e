using Sparewatch.Core.Health;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Switching;

/// <summary>Chooses the unit that a block should switch to.</summary>
internal static class ReserveChoice
{
    /// <summary>
    /// The smallest difference in wear that counts, as a share of the way from nominal to the limit. With less, two
    /// worn units would be switched back and forth.
    /// </summary>
    private const double MinWearDifference = 0.15;

    /// <summary>Returns the best unit that could take over now, or null if none can.</summary>
    public static UnitMonitor? Best(BlockMonitor block)
    {
        UnitMonitor? best = null;
        foreach (var unit in block.IdleUnits.Where(unit => unit is { IsAvailable: true, IsPromisedAway: false }))
        {
            if (best is null || RankOf(unit).CompareTo(RankOf(best.Value)) < 0)
            {
                best = unit;
            }
        }

        return best;
    }

    /// <summary>Returns the best unit, or null if a switch is due and even that unit would not help.</summary>
    public static UnitMonitor? Next(BlockMonitor block, SwitchNeed? need)
    {
        if (Best(block) is not { } best)
        {
            return null;
        }

        if (need is { IsDue: true } && !Helps(best, block.Active))
        {
            // A new spare may help where the block's own best reserve does not.
            var spare = new UnitMonitor(block, block.NextSpare);
            return spare is { IsInStore: true, IsPromisedAway: false } && Helps(spare, block.Active) ? spare : null;
        }

        return best;
    }

    private static bool Helps(UnitMonitor reserve, UnitMonitor active)
    {
        if (active.IsLost)
        {
            return true;
        }

        // If either wear is unknown, both comparisons are false. A spare then helps, and a worn unit does not.
        var wearSaved = active.Wear - reserve.Wear;
        var isClearlyBetter = wearSaved >= MinWearDifference;
        var isClearlyWorse = wearSaved <= -MinWearDifference;
        return reserve.Condition == UnitCondition.Worn ? isClearlyBetter : !isClearlyWorse;
    }

    /// <summary>Returns a sort key, whose fields are compared in order. The lowest key is the best unit.</summary>
    private static (
        UnitCondition Condition,
        bool IsInStore,
        bool IsBlind,
        double Wear,
        int Failures,
        TimeSpan Used
    ) RankOf(UnitMonitor unit)
    {
        var condition = unit.Condition;
        var isBlind = unit.BlindChannel is not null;
        return (
            condition,
            unit.IsInStore,
            isBlind,
            WearRankOf(unit, condition),
            unit.Service.Failures,
            unit.OperatingTime
        );
    }

    private static double WearRankOf(UnitMonitor unit, UnitCondition condition)
    {
        if (condition == UnitCondition.Worn)
        {
            return unit.Wear ?? 1;
        }

        // Small differences between spares are only the scatter of healthy units, so their wear is ranked in steps.
        return Math.Floor(Math.Max(0, unit.Wear ?? 0) / MinWearDifference);
    }
}
