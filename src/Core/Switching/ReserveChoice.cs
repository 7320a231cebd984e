using Sparewatch.Core.Health;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Switching;

/// <summary>Which unit a block should switch to.</summary>
internal static class ReserveChoice
{
    /// <summary>
    /// The least difference in wear that counts, as a share of the way from nominal to the limit. With less, two worn
    /// units would be switched back and forth.
    /// </summary>
    private const double ClearWear = 0.15;

    /// <summary>The best unit that could take over now: a spare before a worn one, then the least worn, troubled and used.</summary>
    public static UnitMonitor? Best(BlockMonitor block)
    {
        UnitMonitor? best = null;
        foreach (var unit in block.IdleUnits.Where(unit => unit.IsAvailable))
        {
            if (best is not { } rival || RankOf(unit).CompareTo(RankOf(rival)) < 0)
            {
                best = unit;
            }
        }

        return best;
    }

    /// <summary>The best unit, unless a switch is needed and even that one would not help.</summary>
    public static UnitMonitor? Next(BlockMonitor block, SwitchNeed? need) =>
        Best(block) is { } best && (need is not { IsDue: true } || Helps(best, block.Active)) ? best : null;

    private static bool Helps(UnitMonitor reserve, UnitMonitor active)
    {
        if (active.IsLost)
        {
            return true;
        }

        var gained = active.Wear - reserve.Wear;
        return reserve.Condition == UnitCondition.Worn ? gained >= ClearWear : !(gained <= -ClearWear);
    }

    private static (UnitCondition Condition, bool IsBlind, double Wear, int Failures, TimeSpan Used) RankOf(
        UnitMonitor unit
    )
    {
        var condition = unit.Condition;

        // Among spares, a difference that is not clear is the scatter of healthy units.
        var wear =
            condition == UnitCondition.Worn ? unit.Wear ?? 1 : Math.Floor(Math.Max(0, unit.Wear ?? 0) / ClearWear);
        return (condition, unit.BlindChannel is not null, wear, unit.Service.Failures, unit.OperatingTime);
    }
}
