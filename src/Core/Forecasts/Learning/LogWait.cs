using MathNet.Numerics.Distributions;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>A log-normal wait: the mean and the variance of the logarithm of its seconds.</summary>
internal readonly record struct LogWait(double Mean, double Variance)
{
    /// <summary>A normal distribution's 5% and 95% quantiles are this many deviations apart.</summary>
    private const double BandDeviations = 2 * 1.645;

    /// <summary>A 95% wait may be infinite, so it is capped at this many times the median.</summary>
    private const double MaxLateToMedianWait = 10;

    /// <summary>The log-normal wait with a crossing's median and its width of band.</summary>
    /// <returns>Null for a crossing that may be now, or that probably never comes.</returns>
    public static LogWait? Until(in CrossingDistribution crossing, double now)
    {
        if (!double.IsFinite(crossing.Median) || crossing.Early <= now)
        {
            return null;
        }

        var median = crossing.Median - now;
        var late = Math.Min(crossing.Late - now, MaxLateToMedianWait * median);
        var deviation = Math.Log(late / (crossing.Early - now)) / BandDeviations;
        return new LogWait(Math.Log(median), deviation * deviation);
    }

    /// <summary>The seconds at some deviations from the median.</summary>
    public double SecondsAt(double deviations) => Math.Exp(Mean + (deviations * Math.Sqrt(Variance)));

    /// <summary>Mixes in a share of another forecast of the same wait.</summary>
    /// <remarks>
    /// Both rest on the same samples, so the result is never narrower than both. It is wider the more they disagree.
    /// </remarks>
    public LogWait MixedWith(LogWait other, double share)
    {
        var difference = other.Mean - Mean;
        var variance = double.Lerp(Variance, Math.Min(Variance, other.Variance), share);
        return new LogWait(Mean + (share * difference), variance + (share * (1 - share) * difference * difference));
    }

    /// <param name="chanceOfEver">The chance that the crossing comes at all.</param>
    public CrossingDistribution After(double now, double chanceOfEver)
    {
        var chances = CrossingDistribution.Chances;
        var crossing = CrossingDistribution.Never;
        for (var knot = 0; knot < chances.Length && chances[knot] < chanceOfEver; knot++)
        {
            crossing[knot] = now + SecondsAt(Normal.InvCDF(0, 1, chances[knot] / chanceOfEver));
        }

        return crossing;
    }
}
