using MathNet.Numerics.Distributions;

namespace Sparewatch.Core.Structures.Spares;

/// <summary>The demand of a block whose cold units fail at a constant rate, in closed form.</summary>
/// <remarks>
/// Failures are a Poisson process. If j of the block's own units start, its k-th draw comes with failure j + k - 1.
/// </remarks>
/// <param name="units">The number of the block's own units.</param>
/// <param name="exposure">The failure rate times the span.</param>
internal sealed class ConstantRateDemand(int units, double initialReliability, double exposure)
    : SpareDemand(Math.Pow(1 - initialReliability, units))
{
    private readonly double[] _starting = StandbyFormulas.NumberStarting(units, initialReliability);

    public override (double Lost, double Lasts) OwnUnits => (OwnLossBy(exposure), OwnSurvival(exposure));

    public override (double Lost, double Lasts) FirstSpare => SpareOver(exposure);

    /// <summary>Every term decays from the start, so the panels halve until one holds less than a failure.</summary>
    public override IEnumerable<double> PanelEnds
    {
        get
        {
            for (var end = 1.0; exposure > 0 && (end == 1 || exposure * end > 0.5); end /= 2)
            {
                yield return end;
            }
        }
    }

    public override int PointsWithin(double from, double to, int sharers) => GaussPoints.MaxCount;

    public override DrawCounts At(double share, int maxDraws)
    {
        var counts = new DrawCounts(maxDraws);
        var soFar = exposure * share;
        var failures = FailureCounts(soFar, units + maxDraws);
        var own = OwnUnits;
        var spare = SpareOver(exposure - soFar);

        // Subtracting the smaller pair of probabilities loses fewer digits.
        var lostLater = own.Lost < own.Lasts ? own.Lost - OwnLossBy(soFar) : OwnSurvival(soFar) - own.Lasts;
        counts.Lasts[0] = own.Lasts;
        counts.Lost[0] = Math.Max(0, lostLater);
        for (var draws = 1; draws <= maxDraws; draws++)
        {
            var drawn = 0.0;
            var density = 0.0;
            for (var starting = 0; starting <= units; starting++)
            {
                var needed = starting + draws - 1;
                drawn += _starting[starting] * failures[needed];
                density += needed > 0 ? _starting[starting] * failures[needed - 1] * exposure : 0;
            }

            counts.Lasts[draws] = drawn * spare.Lasts;
            counts.Lost[draws] = drawn * spare.Lost;
            counts.DrawsAndLasts[draws] = density * spare.Lasts;
            counts.DrawsAndIsLost[draws] = density * spare.Lost;
        }

        return counts;
    }

    private static (double Lost, double Lasts) SpareOver(double exposure) =>
        (StandbyFormulas.UnitLoss(1, exposure), Math.Exp(-exposure));

    /// <summary>The probability of each number of failures below a bound.</summary>
    private static double[] FailureCounts(double exposure, int bound)
    {
        var chances = new double[bound];
        chances[0] = Math.Exp(-exposure);
        for (var count = 1; count < bound && exposure > 0; count++)
        {
            chances[count] = Poisson.PMF(exposure, count);
        }

        return chances;
    }

    private double OwnLossBy(double soFar) =>
        StandbyFormulas.ColdLoss([1 - initialReliability], units - 1, initialReliability, soFar);

    private double OwnSurvival(double soFar)
    {
        var failures = FailureCounts(soFar, units);
        var survival = 0.0;
        var fewerFailures = 0.0;
        for (var starting = 1; starting <= units; starting++)
        {
            fewerFailures += failures[starting - 1];
            survival += _starting[starting] * fewerFailures;
        }

        return survival;
    }
}
