using Sparewatch.Core.Health;
using Sparewatch.Core.Units;

namespace Sparewatch.Core.Switching;

/// <summary>Which unit a block should switch to.</summary>
internal static class ReserveChoice
{
    /// <summary>
    /// A worn unit must be this much further from its limit than the active one, as a share of the way from nominal,
    /// or two worn units would be switched back and forth.
    /// </summary>
    private const double MinWearGained = 0.15;

    /// <summary>The best unit that could take over now: a spare before a worn one, then the least troubled and least used.</summary>
    public static UnitWatch? Best(BlockWatch block)
    {
        UnitWatch? best = null;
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
    public static UnitWatch? Next(BlockWatch block, SwitchNeed? need) =>
        Best(block) is { } best && (need is not { IsDue: true } || Helps(best, block.Active)) ? best : null;

    private static bool Helps(UnitWatch reserve, UnitWatch active) =>
        reserve.Condition == UnitCondition.Spare || active.IsLost || reserve.Wear + MinWearGained <= active.Wear;

    private static (UnitCondition Condition, double Wear, int Failures, TimeSpan Used) RankOf(UnitWatch unit)
    {
        var condition = unit.Condition;
        var wear = condition == UnitCondition.Worn ? unit.Wear ?? 1 : 0;
        return (condition, wear, unit.Service.Failures, unit.OperatingTime);
    }
}
