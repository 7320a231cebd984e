using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace Sparewatch.Core.Flows.Laws;

/// <summary>Fits laws to the intervals between principals.</summary>
internal static class IntervalLaws
{
    public const int MinIntervals = 5;

    /// <param name="seconds">Positive.</param>
    /// <returns>The best first; none for intervals that are too few or all alike.</returns>
    public static List<FittedLaw> Fit(double[] seconds)
    {
        if (seconds.Length < MinIntervals || seconds.Max() < 1.001 * seconds.Min())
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

    // ln k − ψ(k) lies between 1/2k and 1/k, and is at the first of them within rounding when k is large.
    private static double GammaShape(double logOfMeanLessMeanLog)
    {
        if (logOfMeanLessMeanLog < 1e-5)
        {
            return 0.5 / Math.Max(logOfMeanLessMeanLog, 1e-12);
        }

        return Brent.FindRoot(
            k => Math.Log(k) - SpecialFunctions.DiGamma(k) - logOfMeanLessMeanLog,
            0.4 / logOfMeanLessMeanLog,
            1 / logOfMeanLessMeanLog,
            1e-9,
            200
        );
    }

    private static List<(double Observed, double Expected)> EquallyLikelyCells(
        double[] sample,
        Func<double, double> cdf
    )
    {
        var counts = new double[
            Math.Max(1, Math.Min(sample.Length / FittedLaw.MinInCell, (int)(2 * Math.Pow(sample.Length, 0.4))))
        ];
        foreach (var value in sample)
        {
            counts[Math.Clamp((int)(cdf(value) * counts.Length), 0, counts.Length - 1)]++;
        }

        return [.. counts.Select(count => (count, (double)sample.Length / counts.Length))];
    }
}
