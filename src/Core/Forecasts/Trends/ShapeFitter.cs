using System.Runtime.Intrinsics;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>One shape fitted to a window.</summary>
/// <param name="Weight">Its share of the average.</param>
/// <param name="Scale">The wear for each unit of the shape's height.</param>
/// <param name="ScaleVariance">The scale's variance over its square.</param>
/// <param name="Level">The wear at the window's end.</param>
/// <param name="WalkVariance">The variance that the random walk adds over one window's length.</param>
internal readonly record struct ShapeFit(
    Shape Shape,
    double Weight,
    double Scale,
    double ScaleVariance,
    double Level,
    double LevelVariance,
    double WalkVariance
);

/// <summary>Fits every candidate <see cref="Shape"/> to a window, and weights each by its Bayesian evidence.</summary>
/// <remarks>
/// A shape's evidence is its marginal likelihood, with the level, scale and noise integrated out. Each lane of a vector
/// holds that for one of the <see cref="Whitener"/>'s models of the errors.
/// </remarks>
internal static class ShapeFitter
{
    /// <summary>No sensor is better than this. The floor keeps exact data from giving infinite evidence.</summary>
    private const double MinNoiseWear = 1e-4;

    // Only the likeliest fits are kept, which bounds the cost of a forecast. Both bounds are tuned.
    private const int MaxFits = 20;
    private const double MaxLogWeightBelowBest = 6;

    // No shape is the truth, and a few points can fit one by luck. So likelihoods are raised to a power that starts
    // below 1 and grows with the number of points. Both numbers are tuned.
    private const double BaseTempering = 0.4;
    private const double PointsPerUnitOfTempering = 160;

    /// <summary>This stands for minus infinity. Its exponential is still a normal double.</summary>
    private const double ImpossibleLogLikelihood = -700;

    /// <summary>A fit has two parameters. Taking off two more stands in for Student's wider tails.</summary>
    private const int LostDegreesOfFreedom = 4;

    /// <returns>
    /// The likeliest fits, best first, and the log Bayes factor of all shapes against noise and random walk alone.
    /// </returns>
    public static (List<ShapeFit> Fits, double Evidence) FitAll(in Whitener whitener, ReadOnlySpan<double> times)
    {
        var n = times.Length;
        var errorFloor =
            Vector512.Create(n * MinNoiseWear * MinNoiseWear) / (Vector512<double>.One + (Whitener.WalkVariances / n));
        var tempering = BaseTempering + (n / PointsPerUnitOfTempering);

        // Log likelihoods are taken relative to the best with no trend, so that their exponentials stay in range.
        var logNoTrend =
            (-0.5 * whitener.LogDeterminant) - (0.5 * (n - 1) * Vector512.Log(whitener.Squares + errorFloor));
        var offset = MaxLane(logNoTrend);

        // Integrating out the scale adds a ratio of gamma functions, which is close to √(2π/(n − 2.5)).
        var logConstant = Vector512.Create((0.5 * Math.Log(Math.Tau / (n - 2.5))) - offset);

        List<ShapeFit> fits = [];
        var bestLogWeight = double.NegativeInfinity;
        var trendLikelihood = 0.0;
        foreach (var (shape, prior) in ShapePriors.For(times))
        {
            var (squares, product, lag) = whitener.Regress(shape, times);
            var scale = product / squares;
            var height = shape.At(1) - shape.At(0);
            var errors = Vector512.Max(whitener.Squares - (scale * product), Vector512<double>.Zero) + errorFloor;
            var logScalePrecision = Vector512.Log(squares / (height * height));
            var deviance = whitener.LogDeterminant + logScalePrecision + ((n - 2) * Vector512.Log(errors));

            // A shape that moves away from the limit is not wear.
            var logLikelihood = Vector512.ConditionalSelect(
                Vector512.GreaterThan(scale, Vector512<double>.Zero),
                logConstant - (0.5 * deviance),
                Vector512.Create(ImpossibleLogLikelihood)
            );
            trendLikelihood += prior * Vector512.Sum(Vector512.Exp(logLikelihood));

            // The lanes of one shape forecast much alike, so they are averaged into one fit.
            var bestLane = MaxLane(logLikelihood);
            var shares = Vector512.Exp(tempering * (logLikelihood - Vector512.Create(bestLane)));
            var logWeight = (tempering * bestLane) + Math.Log(prior * Vector512.Sum(shares));
            if (bestLane > ImpossibleLogLikelihood && logWeight > bestLogWeight - MaxLogWeightBelowBest)
            {
                bestLogWeight = Math.Max(bestLogWeight, logWeight);
                shares /= Vector512.Sum(shares);
                var noise = shares * errors / Math.Max(n - LostDegreesOfFreedom, 1);
                var meanScale = Vector512.Dot(shares, scale);
                var fit = new ShapeFit(
                    shape,
                    logWeight,
                    meanScale,
                    ScaleVariance: Math.Min(Vector512.Sum(noise / squares) / (meanScale * meanScale), 1),
                    Level: Vector512.Dot(shares, whitener.Level + (scale * lag)),
                    LevelVariance: Vector512.Dot(noise, whitener.LevelVariance + (lag * lag / squares)),
                    WalkVariance: Vector512.Dot(noise, Whitener.WalkVariances)
                );
                fits.Add(fit);
            }
        }

        if (fits.Count == 0)
        {
            return (fits, double.NegativeInfinity);
        }

        KeepLikeliest(fits, bestLogWeight);
        var noTrendLikelihood = Vector512.Sum(Vector512.Exp(logNoTrend - Vector512.Create(offset)));
        return (fits, Math.Log(trendLikelihood / noTrendLikelihood));
    }

    /// <summary>Drops all but the best fits, and turns their log weights into shares that add up to 1.</summary>
    private static void KeepLikeliest(List<ShapeFit> fits, double bestLogWeight)
    {
        fits.Sort((one, other) => other.Weight.CompareTo(one.Weight));
        if (fits.Count > MaxFits)
        {
            fits.RemoveRange(MaxFits, fits.Count - MaxFits);
        }

        var total = fits.Sum(fit => Math.Exp(fit.Weight - bestLogWeight));
        for (var i = 0; i < fits.Count; i++)
        {
            fits[i] = fits[i] with { Weight = Math.Exp(fits[i].Weight - bestLogWeight) / total };
        }
    }

    private static double MaxLane(Vector512<double> lanes)
    {
        var half = Vector256.MaxNative(lanes.GetLower(), lanes.GetUpper());
        return Math.Max(Math.Max(half[0], half[1]), Math.Max(half[2], half[3]));
    }
}
