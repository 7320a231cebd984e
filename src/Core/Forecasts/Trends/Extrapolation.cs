namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Carries a <see cref="WearFit"/> forward to find when it reaches a level.</summary>
/// <remarks>
/// Three things are in doubt: the distance that is left, the pace, and how the pace will grow. An early quantile takes
/// all three on their bad side, and a late one on their good side. So the band is wide where the unit scatters, where
/// the fits disagree, and where the forecast reaches far ahead. Time is counted in lengths of the window.
/// </remarks>
internal readonly struct Extrapolation
{
    /// <summary>A growth below this makes no difference, and the formula for it would lose its digits.</summary>
    private const double MinGrowth = 1e-9;

    private readonly WearFit _fit;
    private readonly TrendTuning _tuning;
    private readonly double _distanceDeviation;
    private readonly double _logRateDeviation;

    /// <summary>The chance that the channel wears and does not merely wander. It is at least one half.</summary>
    private readonly double _chanceOfWear;

    /// <param name="evidence">The logarithm of the Bayes factor against noise and random walk alone.</param>
    public Extrapolation(WearFit fit, double evidence, TrendTuning tuning)
    {
        _fit = fit;
        _tuning = tuning;

        // A unit that has worn and now seems to rest will go on, so the rate is kept above zero by its own error.
        var halfRate = fit.Rate.Mean / 2;
        Rate = halfRate + double.Hypot(halfRate, tuning.MinRateErrors * fit.Rate.Deviation);
        var relativeError = Math.Min(fit.Rate.Deviation / Rate, 1 / tuning.MinRateErrors);
        _logRateDeviation = double.Hypot(tuning.PaceDeviation, relativeError);
        _distanceDeviation = tuning.ScatterShare * Math.Sqrt(fit.Level.Variance + fit.Scatter.Mean);
        _chanceOfWear = 1 / (1 + Math.Exp(-Math.Max(evidence, 0)));
    }

    /// <summary>The present rate, which is always positive.</summary>
    public double Rate { get; }

    /// <summary>The wait until a wear is reached.</summary>
    public CrossingDistribution WaitFor(double wear)
    {
        var waits = CrossingDistribution.Never;
        for (var knot = 0; knot < CrossingDistribution.Count; knot++)
        {
            if (CrossingDistribution.Chances[knot] <= _chanceOfWear || wear <= _fit.Level.Mean)
            {
                waits[knot] = WaitAt(CrossingDistribution.NormalScores[knot], wear);
            }
        }

        return waits;
    }

    /// <param name="score">How many standard deviations later than the median.</param>
    private double WaitAt(double score, double wear)
    {
        var distance = wear - _fit.Level.Mean + (score * _distanceDeviation);
        if (distance <= 0)
        {
            return 0;
        }

        var steadyWait = distance / Rate * Math.Exp(score * _logRateDeviation);
        var seenGrowth = _fit.Growth.Mean * Math.Exp(-score * _tuning.SeenGrowthDeviation);
        var growth = seenGrowth - (score * _tuning.UnseenGrowthDeviation);
        if (growth > MinGrowth)
        {
            // The rate grows exponentially.
            return Math.Log(1 + (growth * steadyWait)) / growth;
        }

        // The rate falls as in diffusion, where wear goes with the root of time and never stops.
        return steadyWait * (1 + (Math.Abs(growth) * steadyWait / 2));
    }
}
