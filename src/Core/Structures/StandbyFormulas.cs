using MathNet.Numerics;

namespace Sparewatch.Core.Structures;

/// <summary>Formulas for the probability that a block loses its active unit and every reserve.</summary>
/// <remarks>Exposure is the failure rate times the time, λt.</remarks>
internal static class StandbyFormulas
{
    /// <summary>The chance of at least one of two independent events. It keeps its digits when both are tiny.</summary>
    public static double Either(double first, double second) => first + (second * (1 - first));

    /// <summary>The chance that a unit did not start, or has failed at random since.</summary>
    public static double UnitLoss(double initialReliability, double exposure) =>
        Either(1 - initialReliability, FailureLaws.Exponential(1, exposure));

    /// <summary>For each number from 0, the chance that just so many of some cold units would start.</summary>
    public static double[] NumberStarting(int units, double initialReliability)
    {
        double ChanceOf(int k) =>
            SpecialFunctions.Binomial(units, k)
            * Math.Pow(initialReliability, k)
            * Math.Pow(1 - initialReliability, units - k);

        return [.. Enumerable.Range(0, units + 1).Select(ChanceOf)];
    }

    /// <summary>Hot reserves age beside the active unit, so each is lost on its own.</summary>
    public static double HotLoss(double activeLoss, int reserves, double initialReliability, double reserveExposure) =>
        activeLoss * Math.Pow(UnitLoss(initialReliability, reserveExposure), reserves);

    /// <summary>
    /// The chance that two units, one taking over from the other, are both lost by each time step. Each unit is given
    /// as its chance of being lost at once, and then by each step of its own service.
    /// </summary>
    public static double[] InSuccession(double[] first, double[] second) =>
        [.. Enumerable.Range(0, first.Length).Select(end => InSuccession(first, second, end))];

    /// <summary>The chance that both units are lost by the step <paramref name="end"/>.</summary>
    public static double InSuccession(double[] first, double[] second, int end)
    {
        var both = first[0] * second[end];
        for (var step = 1; step <= end; step++)
        {
            // The first is lost somewhere within the step.
            both += (first[step] - first[step - 1]) * (second[end - step] + second[end - step + 1]) / 2;
        }

        return both;
    }

    /// <summary>
    /// Cold reserves do not age, and each starts with the initial reliability. If k of them would start, the block is
    /// lost after k + 1 random failures, or when the active unit wears out before the first and exactly k follow.
    /// </summary>
    /// <param name="wornOut">
    /// The chance that the active unit is lost to anything but a coming random failure: now, and then at equal steps to
    /// the end.
    /// </param>
    public static double ColdLoss(
        ReadOnlySpan<double> wornOut,
        int reserves,
        double initialReliability,
        double exposure
    )
    {
        var loss = 0.0;
        var binomial = 1.0;
        var factorial = 1.0;
        var noRandomFailure = Math.Exp(-exposure);
        for (var k = 0; k <= reserves; k++)
        {
            var afterWear = wornOut[0] * Math.Pow(exposure, k);
            for (var step = 1; step < wornOut.Length; step++)
            {
                // The curve of a unit that does not wear is flat, and its powers would be most of an assessment's work.
                if (wornOut[step] != wornOut[step - 1])
                {
                    var shareLeft = 1 - ((step - 0.5) / (wornOut.Length - 1));
                    afterWear += (wornOut[step] - wornOut[step - 1]) * Math.Pow(exposure * shareLeft, k);
                }
            }

            var atRandom = exposure > 0 ? SpecialFunctions.GammaLowerRegularized(k + 1, exposure) : 0;
            var thatManyStart =
                binomial * Math.Pow(initialReliability, k) * Math.Pow(1 - initialReliability, reserves - k);
            var byWear = noRandomFailure > 0 ? noRandomFailure * afterWear / factorial : 0;
            loss += thatManyStart * (atRandom + byWear);
            binomial = binomial * (reserves - k) / (k + 1);
            factorial *= k + 1;
        }

        return Math.Min(1, loss);
    }
}
