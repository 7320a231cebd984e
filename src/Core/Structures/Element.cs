using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures;

/// <summary>How an element's failure probability depends on time. The simplest law comes first.</summary>
internal enum TimeLaw
{
    Constant,
    Ageing,
    Repaired,

    /// <summary>The probability may jump or swing, so it need not be that of a life that has ended.</summary>
    Irregular,
}

/// <summary>Gives the probability that an element has failed.</summary>
/// <param name="stressFactor">Stress multiplies the reliability of each of the element's units by this.</param>
internal delegate double FailureLaw(double hours, double stressFactor);

/// <summary>A block of a model, with its reserves, or a basic event of a fault tree.</summary>
internal sealed record Element(string Name, FailureLaw Failure, TimeLaw Law, int Units = 1)
{
    public static Element Of(Block block) =>
        new(
            block.Id,
            (hours, stressFactor) => Loss(block, hours, stressFactor),
            block.Mtbf is null ? TimeLaw.Constant : TimeLaw.Ageing,
            block.Reserves + 1
        );

    private static double Loss(Block block, double hours, double stressFactor)
    {
        var startProbability = block.InitialReliability * stressFactor;
        var exposure = block.Mtbf is { } mtbf ? hours / mtbf.TotalHours : 0;
        var unitLoss = StandbyFormulas.UnitLoss(startProbability, exposure);

        if (block.Reserves == 0 || block.Standby == Standby.Hot)
        {
            return StandbyFormulas.HotLoss(unitLoss, block.Reserves, startProbability, exposure);
        }

        return StandbyFormulas.ColdLoss([1 - startProbability], block.Reserves, startProbability, exposure);
    }
}
