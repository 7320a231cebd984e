using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures;

/// <summary>How an element's failure probability depends on time, from the simplest way to the least simple.</summary>
internal enum TimeLaw
{
    Constant,
    Ageing,
    Repaired,
}

/// <summary>The probability that an element has failed, when stress multiplies the reliability of each of its units by a factor.</summary>
internal delegate double FailureLaw(double hours, double factor);

/// <summary>A block of a model, with its reserves, or a basic event of a fault tree.</summary>
internal sealed record Element(string Name, FailureLaw Failure, TimeLaw Law, int Units = 1)
{
    public static Element Of(Block block) =>
        new(
            block.Id,
            (hours, factor) => Loss(block, hours, factor),
            block.Mtbf is null ? TimeLaw.Constant : TimeLaw.Ageing,
            block.Reserves + 1
        );

    private static double Loss(Block block, double hours, double factor)
    {
        var starts = block.InitialReliability * factor;
        var exposure = hours / block.Mtbf?.TotalHours ?? 0;
        var unitLoss = StandbyFormulas.UnitLoss(starts, exposure);

        if (block.Reserves == 0 || block.Standby == Standby.Hot)
        {
            return StandbyFormulas.HotLoss(unitLoss, block.Reserves, starts, exposure);
        }

        return StandbyFormulas.ColdLoss([1 - starts], block.Reserves, starts, exposure);
    }
}
