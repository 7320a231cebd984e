using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>A forecast from earlier units' paths, matched at the unit's present level and stretched in time to its pace.</summary>
/// <remarks>
/// Over the earlier units, the logarithm of the time that was left from this level is regressed on that of the time taken to get here.
/// Priors on the slope and the scatter carry a library of two or three units. The result is joined with the unit's own trend
/// by their precisions, so the own trend counts for more where the library is small, scattered or far from the unit.
/// </remarks>
internal sealed class SimilarityForecast : IWearForecast
{
    /// <summary>A unit that has been slow is expected to stay so, but not quite as much.</summary>
    private const double PriorSlope = 0.7;

    private const double PriorSlopeVariance = 0.05;

    /// <summary>The scatter of logarithms of time to expect between units, worth one unit of evidence.</summary>
    private const double PriorScatter = 0.25;

    private const double UnlikeDeviations = 4;

    /// <summary>The wear below which no two levels are told apart.</summary>
    private const double Resolution = 0.005;

    private readonly WearPaths _paths;
    private readonly WearScale _gauge;
    private readonly Trend? _own;
    private readonly double _error;
    private readonly double _rise;
    private readonly double _strangeness;

    /// <summary>For each earlier unit, its age when it stood where this one does.</summary>
    private readonly double[] _matched;

    /// <summary>For each earlier unit, the logarithm of how much longer it took to get here than this one.</summary>
    private readonly double[] _slowness;

    public SimilarityForecast(WearPaths paths, ReadOnlySpan<SeriesBin> points, WearScale gauge, Trend? own)
    {
        (_paths, _gauge, _own, Side) = (paths, gauge, own, paths.Side);
        var curve = new WearCurve(points, gauge, Side);
        (Time, Level, _error) =
            own?.Side == Side
                ? (own.Time, (own.Level + curve.Level) / 2, own.LevelError)
                : (curve.Time, curve.Level, curve.Error);

        // Paths record when a level was first passed, and a recovery soon wears off again. One that is large is a repair.
        Level += curve.Highest - Level < 0.3 ? Math.Max(0, curve.Highest - Level - _error) : 0;
        _rise = Level - curve.Start;
        var slack = _error + Resolution;
        var startSlack = (2 * curve.Error) + Resolution;
        var midway = Level - (0.4 * _rise);
        var age = Math.Max(Time - curve.Began, 1e-6);
        var lately = Time - curve.Passed(midway);
        _matched = new double[paths.Units.Count];
        _slowness = new double[paths.Units.Count];
        var recentSlowness = new double[paths.Units.Count];
        foreach (var (i, path) in paths.Units.Index())
        {
            var began = Math.Clamp(0, AgeAt(path, curve.Start - startSlack), AgeAt(path, curve.Start + startSlack));
            var reached = _matched[i] = AgeAt(path, Level);
            if (_rise <= 4 * slack)
            {
                // The level says nothing yet, so within its error the path is matched by age.
                _matched[i] = Math.Clamp(began + age, AgeAt(path, Level - slack), AgeAt(path, Level + slack));
                reached = Math.Clamp(
                    began + age,
                    AgeAt(path, Level - (3 * slack)),
                    AgeAt(path, Math.Max(Level, curve.Start) + (3 * slack))
                );
            }
            else if (lately > 0 && _rise > Math.Max(10 * _error, 0.1))
            {
                recentSlowness[i] = Math.Log(Between(path, midway, Level) / lately);
            }

            _slowness[i] = Math.Log(Math.Max(reached - began, 1e-3 * age) / age);
        }

        _strangeness = Math.Max(Strangeness(_slowness), Strangeness(recentSlowness));
    }

    public int Side { get; }

    public double Time { get; }

    public double Level { get; }

    /// <summary>Whether the unit wears at a pace that no earlier one comes near, or the other way, or has turned sharply worse.</summary>
    public bool IsUnlike()
    {
        if (_strangeness > UnlikeDeviations || _own is null || Level >= 1)
        {
            return _strangeness > UnlikeDeviations;
        }

        var (mean, deviation) = Learned(1);
        return _own.Side != Side || _own.TimeTo(1).Median - Time < Math.Exp(mean - (2 * deviation)) / 3;
    }

    public CrossingDistribution TimeTo(double wear)
    {
        if (wear <= Level)
        {
            return CrossingDistribution.Certain(Time);
        }

        var (mean, deviation) = Learned(wear);
        if (_own?.TimeTo(wear) is { } own && double.IsFinite(own.Median) && own.Early > Time)
        {
            // The two share their evidence, so the own trend gets half of its weight, and joining them does not narrow the band.
            var ownDeviation =
                Math.Log(Math.Min(own.Late - Time, 10 * (own.Median - Time)) / (own.Early - Time)) / (2 * 1.645);
            var share = deviation * deviation / ((deviation * deviation) + (2 * ownDeviation * ownDeviation));
            mean = double.Lerp(mean, Math.Log(own.Median - Time), share);
            deviation = double.Lerp(deviation, Math.Min(deviation, ownDeviation), share);
        }

        // Until it shows wear, the unit may be one of those that never do.
        var wearing = _own is null ? _paths.Units.Count / (double)(_paths.Units.Count + _paths.Steady) : 1;
        var odds = CrossingDistribution.Never;
        for (var knot = 0; knot < CrossingDistribution.Count && CrossingDistribution.Chances[knot] < wearing; knot++)
        {
            odds[knot] =
                Time + Math.Exp(mean + (deviation * Normal.InvCDF(0, 1, CrossingDistribution.Chances[knot] / wearing)));
        }

        return odds;
    }

    /// <summary>How many deviations the unit lies from the others.</summary>
    private static double Strangeness(double[] slowness)
    {
        var mean = slowness.Average();
        return Math.Abs(mean)
            / Math.Sqrt((PriorScatter * PriorScatter) + slowness.Average(each => (each - mean) * (each - mean)));
    }

    private double AgeAt(WearPath path, double wear) => path.AgeAt(_gauge.Value(wear, Side));

    private double Between(WearPath path, double from, double to) =>
        Math.Max(AgeAt(path, to) - AgeAt(path, from), 1e-6 * path.Ages[^1]);

    /// <summary>The mean and deviation of the logarithm of the wait until a level.</summary>
    private (double Mean, double Deviation) Learned(double wear)
    {
        var n = _matched.Length;
        Span<double> left = stackalloc double[n];
        double meanLeft = 0,
            smoothLeft = 0,
            blur = 0,
            meanSlowness = _slowness.Average();
        foreach (var (i, path) in _paths.Units.Index())
        {
            var wait = Math.Max(AgeAt(path, wear) - _matched[i], 1e-6 * path.Ages[^1]);
            left[i] = Math.Log(wait);
            meanLeft += left[i] / n;
            smoothLeft += (SmoothedWait(path, wear) ?? left[i]) / n;
            blur += Math.Min(Between(path, Level - _error, Level + _error) / (2 * wait), 1) / n;
        }

        // Only what was observed says how units scatter; the forecast part of a path would confirm the forecast.
        double units = 0,
            xx = 0,
            xy = 0,
            yy = 0;
        foreach (var (i, path) in _paths.Units.Index())
        {
            var seen = path.SeenBeyond(_gauge.Value(Level, Side));
            var x = _slowness[i] - meanSlowness;
            var y = left[i] - meanLeft;
            units = units + seen;
            xx = xx + (seen * x * x);
            xy = xy + (seen * x * y);
            yy = yy + (seen * y * y);
        }

        var prior = Scatter(PriorSlope, 1) / PriorSlopeVariance;
        var slope = Math.Clamp((xy + (PriorSlope * prior)) / (xx + prior), 0, 1.2);
        var variance =
            (Scatter(slope, 1.5) * (1 + (1.0 / n) + (meanSlowness * meanSlowness / (xx + prior)))) + (blur * blur);
        return (smoothLeft - (slope * meanSlowness), Math.Sqrt(variance));

        double Scatter(double b, double fitted) =>
            (Math.Max(0, yy - (2 * b * xy) + (b * b * xx)) + (PriorScatter * PriorScatter))
            / (Math.Max(units - fitted, 0) + 1);
    }

    /// <summary>
    /// A few units' times over a short stretch are mostly their own accidents. So the logarithm of the wait is taken from the pace over
    /// a longer stretch, corrected for how the pace changes along the path. Null where the stretch is long enough as it is.
    /// </summary>
    private double? SmoothedWait(WearPath path, double wear)
    {
        var distance = wear - Level;
        var stretch = Math.Min(1 / Math.Sqrt(_matched.Length), distance + (_rise / 2));
        if (stretch <= distance || _rise <= 4 * (_error + Resolution))
        {
            return null;
        }

        var half = Math.Max(stretch, 0.4 * (distance + _rise));
        var slowing = Math.Log(Between(path, wear - half, wear) / Between(path, wear - (2 * half), wear - half)) / half;
        return Math.Log(Between(path, wear - stretch, wear) * distance / stretch)
            + (slowing * (stretch - distance) / 2);
    }
}
