using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace Sparewatch.Core.Flows.Laws;

/// <summary>Fits distributions to the intervals between principals.</summary>
internal static class IntervalLaws
{
    public const int MinIntervals = 5;

    /// <summary>Intervals that all lie within this ratio of each other count as alike.</summary>
    private const double MinLongestToShortest = 1.001;

    // Below this log ratio the gamma's shape has a closed form, and the floor keeps that finite.
    private const double SmallLogRatio = 1e-5;
    private const double MinLogRatio = 1e-12;

    /// <param name="seconds">The intervals, which must be positive.</param>
    /// <returns>The best first; none for intervals that are too few or all alike.</returns>
    public static List<FittedLaw> Fit(double[] seconds)
    {
        if (seconds.Length < MinIntervals || seconds.Max() < MinLongestToShortest * seconds.Min())
        {
            return [];
        }

        var mean = seconds.Average();
        var shortest = seconds.Min();
        var meanLog = seconds.Average(Math.Log);
        var sigma = Math.Sqrt(seconds.Average(value => Math.Pow(Math.Log(value) - meanLog, 2)));
        var weibull = WeibullLaw.Fit(seconds);
        var shape = GammaShape(Math.Log(mean) - meanLog);
        var rate = shape / mean;
        FittedLaw[] laws =
        [
            Law(
                "exponential",
                new() { ["mean_seconds"] = mean },
                x => -Math.Log(mean) - (x / mean),
                x => Exponential.CDF(1 / mean, x)
            ),
            Law(
                "shifted exponential",
                new() { ["shift_seconds"] = shortest, ["mean_seconds"] = mean },
                x => -Math.Log(mean - shortest) - ((x - shortest) / (mean - shortest)),
                x => Exponential.CDF(1 / (mean - shortest), x - shortest)
            ),
            Law(
                "Weibull",
                new() { ["shape"] = weibull.Shape, ["scale_seconds"] = weibull.Scale },
                weibull.LogDensity,
                weibull.Cdf
            ),
            Law(
                "gamma",
                new() { ["shape"] = shape, ["mean_seconds"] = mean },
                x => Gamma.PDFLn(shape, rate, x),
                x => Gamma.CDF(shape, rate, x)
            ),
            Law(
                "log-normal",
                new() { ["median_seconds"] = Math.Exp(meanLog), ["sigma"] = sigma },
                x => LogNormal.PDFLn(meanLog, sigma, x),
                x => LogNormal.CDF(meanLog, sigma, x)
            ),
        ];
        return [.. laws.OrderBy(law => law.Bic)];

        FittedLaw Law(
            string name,
            Dictionary<string, double> parameters,
            Func<double, double> logDensity,
            Func<double, double> cdf
        ) => FittedLaw.Of(name, parameters, seconds.Sum(logDensity), EquallyLikelyCells(seconds, cdf), cdf);
    }

    /// <summary>The likeliest shape k solves ln k − ψ(k) = the log ratio.</summary>
    /// <param name="logRatio">The logarithm of the arithmetic mean over the geometric mean.</param>
    private static double GammaShape(double logRatio)
    {
        // ln k − ψ(k) lies between 1/2k and 1/k, and equals the first within rounding when k is large.
        if (logRatio < SmallLogRatio)
        {
            return 0.5 / Math.Max(logRatio, MinLogRatio);
        }

        return Brent.FindRoot(
            k => Math.Log(k) - SpecialFunctions.DiGamma(k) - logRatio,
            lowerBound: 0.4 / logRatio,
            upperBound: 1 / logRatio,
            accuracy: 1e-9,
            maxIterations: 200
        );
    }

    private static List<ChiSquareCell> EquallyLikelyCells(double[] sample, Func<double, double> cdf)
    {
        // The usual rule for a chi-square test is 2·n^0.4 cells.
        var usualCount = (int)(2 * Math.Pow(sample.Length, 0.4));
        var cellCount = Math.Max(1, Math.Min(sample.Length / FittedLaw.MinInCell, usualCount));
        var counts = new double[cellCount];
        foreach (var value in sample)
        {
            var cell = Math.Clamp((int)(cdf(value) * cellCount), 0, cellCount - 1);
            counts[cell]++;
        }

        var expected = (double)sample.Length / cellCount;
        return [.. counts.Select(observed => new ChiSquareCell(observed, expected))];
    }
}
