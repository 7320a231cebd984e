using System.Runtime.Intrinsics;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>A channel's own trend towards the limits on one side.</summary>
/// <remarks>
/// This is Bayesian model averaging over the fits of the <see cref="ShapeFitter"/>. To find when a level is reached,
/// each fit is extrapolated with a range of errors, and the quantiles are read from all those times together.
/// </remarks>
internal sealed class Trend : IWearForecast
{
    // The present rate is the rise over the last thousandth of the window.
    private const double RateStepsPerWindow = 1000;
    private const double LastRateStepStart = 0.999;

    // A trend has persisted if this many latest points in a row have risen. A point has risen if it is above the
    // lowest fifth of both the fitted rise and the points' range. All three numbers are tuned.
    private const int MinRisenPoints = 4;
    private const double RisenShareOfRise = 0.8;
    private const double UnrisenShareOfRange = 0.2;

    /// <summary>This keeps the random walk's variance finite for a shape that never reaches the level.</summary>
    private const double MaxWindowsAhead = 100;

    // Wear can change its pattern, and the more so the further a forecast reaches. This deviation of the logarithm of
    // the wait grows with the root of the wait, counted in durations of the trend. All three numbers are tuned.
    private const double BasePatternDeviation = 0.08;
    private const double PatternDeviationGrowth = 0.13;
    private const double MaxDurationsAhead = 9;

    /// <summary>The distance is padded by this many deviations, so that its relative error is finite at zero.</summary>
    private const double DistancePaddingDeviations = 0.5;

    /// <summary>A standard normal distribution, as nine weighted points.</summary>
    private static readonly (double Z, double Weight)[] NormalNodes =
    [
        (-2.6, 0.013),
        (-1.9, 0.048),
        (-1.2, 0.123),
        (-0.6, 0.198),
        (0, 0.236),
        (0.6, 0.198),
        (1.2, 0.123),
        (1.9, 0.048),
        (2.6, 0.013),
    ];

    private readonly List<ShapeFit> _fits;
    private readonly double _windowSeconds;

    public Trend(ReadOnlySpan<SeriesBin> points, WearScale scale, int side)
    {
        Side = side;
        Time = points[^1].Time;
        _windowSeconds = points[^1].Time - points[0].Time;
        Span<double> times = stackalloc double[points.Length];
        Span<double> wear = stackalloc double[points.Length];
        for (var i = 0; i < points.Length; i++)
        {
            times[i] = (points[i].Time - points[0].Time) / _windowSeconds;
            wear[i] = scale.Wear(points[i].Value, side);
        }

        Span<Vector512<double>> buffer = stackalloc Vector512<double>[Whitener.VectorsPerPoint * points.Length];
        var (fits, evidence) = ShapeFitter.FitAll(new Whitener(points, times, wear, buffer), times);
        _fits = fits;
        Evidence = evidence;
        foreach (var fit in fits)
        {
            var height = fit.Shape.At(1);
            var lastStep = height - fit.Shape.At(LastRateStepStart);
            var wearsBeforeOnset = fit.Shape.Kind == ShapeKind.Knee && fit.Shape.Bend > 0;
            var shareOfWindow = wearsBeforeOnset ? 1 : 1 - fit.Shape.Onset;
            Level += fit.Weight * fit.Level;
            LevelError += fit.Weight * Math.Sqrt(fit.LevelVariance);
            Rate += fit.Weight * fit.Scale * lastStep * RateStepsPerWindow / _windowSeconds;
            Rise += fit.Weight * fit.Scale * (height - fit.Shape.At(0));
            Duration += fit.Weight * _windowSeconds * shareOfWindow;
        }

        HasPersisted = Persists(points, wear, scale.Parameter.Persistence);
    }

    public int Side { get; }

    public double Time { get; }

    public double Level { get; }

    /// <summary>The standard error of <see cref="Level"/>.</summary>
    public double LevelError { get; }

    /// <summary>The present rate, in wear a second.</summary>
    public double Rate { get; }

    /// <summary>The wear that the trend has brought so far.</summary>
    public double Rise { get; }

    /// <summary>How long the trend has lasted, in seconds.</summary>
    public double Duration { get; }

    /// <summary>The logarithm of the Bayes factor against noise and random walk alone.</summary>
    public double Evidence { get; }

    /// <summary>Whether so many of the latest points show the trend that it cannot be a run of wild samples.</summary>
    public bool HasPersisted { get; }

    public CrossingDistribution TimeTo(double wear)
    {
        Span<double> waits = stackalloc double[_fits.Count * NormalNodes.Length];
        Span<double> weights = stackalloc double[waits.Length];
        for (var i = 0; i < _fits.Count; i++)
        {
            var first = i * NormalNodes.Length;
            WriteWaits(_fits[i], wear, waits[first..], weights[first..]);
        }

        return CrossingDistribution.OfWeighted(Time, waits, weights);
    }

    /// <summary>Writes the seconds until one fit reaches a wear, and their weight, for each normal node.</summary>
    private void WriteWaits(in ShapeFit fit, double wear, Span<double> waits, Span<double> weights)
    {
        var height = fit.Shape.At(1);
        var distance = wear - fit.Level;
        var medianWindows = fit.Shape.TimeOf(height + (Math.Max(distance, 0) / fit.Scale)) - 1;
        var windowsAhead = Math.Clamp(medianWindows, 0, MaxWindowsAhead);

        // The rise that is needed is uncertain by the level's error, the walk to come and the scale's error.
        var distanceVariance = fit.LevelVariance + (fit.WalkVariance * windowsAhead);
        var paddedDistance = Math.Max(distance, 0) + (DistancePaddingDeviations * Math.Sqrt(distanceVariance));
        var logRiseVariance = (distanceVariance / (paddedDistance * paddedDistance)) + fit.ScaleVariance;

        var durationsAhead = Math.Min(windowsAhead * _windowSeconds / Duration, MaxDurationsAhead);
        var patternDeviation = BasePatternDeviation + (PatternDeviationGrowth * Math.Sqrt(durationsAhead));

        // Each node's error is shared between the rise and the pattern, in proportion to their variances.
        var totalDeviation = Math.Sqrt(logRiseVariance + (patternDeviation * patternDeviation));
        for (var i = 0; i < NormalNodes.Length; i++)
        {
            var (z, weight) = NormalNodes[i];
            var rise = (paddedDistance * Math.Exp(z * logRiseVariance / totalDeviation)) + distance - paddedDistance;
            weights[i] = fit.Weight * weight;
            if (rise <= 0)
            {
                waits[i] = 0;
                continue;
            }

            var windows = fit.Shape.TimeOf(height + (rise / fit.Scale)) - 1;
            var patternFactor = Math.Exp(z * patternDeviation * patternDeviation / totalDeviation);
            waits[i] = Math.Max(0, windows * patternFactor) * _windowSeconds;
        }
    }

    private bool Persists(ReadOnlySpan<SeriesBin> points, ReadOnlySpan<double> wear, Persistence persistence)
    {
        // Wild points can drag a fit's start below all the steady ones, so the points' own range counts too.
        var lowest = wear[0];
        var highest = wear[0];
        foreach (var each in wear)
        {
            lowest = Math.Min(lowest, each);
            highest = Math.Max(highest, each);
        }

        var first = points.Length;
        var samples = 0.0;
        var risen = Math.Max(Level - (RisenShareOfRise * Rise), double.Lerp(lowest, highest, UnrisenShareOfRange));
        while (first > 0 && wear[first - 1] > risen)
        {
            first--;
            samples += points[first].Count;
        }

        return points.Length - first >= MinRisenPoints
            && samples > persistence.Samples
            && Time - points[first].Time >= persistence.Duration.TotalSeconds;
    }
}
