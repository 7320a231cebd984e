using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Forecasts a channel from earlier units' paths, matched to its level and its pace.</summary>
/// <remarks>
/// Over the earlier units, the logarithm of the time left from this level is regressed on the logarithm of the time
/// taken to get here. Priors on the slope and the scatter make that work with only two or three units. The result is
/// joined with the unit's own trend by their precisions, so the own trend counts for more where the earlier units are
/// few, scattered or far from this one. All priors and thresholds are tuned; see docs/methods/forecasts.md.
/// </remarks>
internal sealed class SimilarityForecast : IWearForecast
{
    // A unit that has been slow is expected to stay so, but not quite as much.
    private const double PriorSlope = 0.7;
    private const double PriorSlopeVariance = 0.05;
    private const double MaxSlope = 1.2;

    /// <summary>The expected deviation of log times between units. It counts as much as one unit does.</summary>
    private const double PriorScatter = 0.25;

    /// <summary>The mean takes one degree of freedom, and a slope that is held by a prior takes half.</summary>
    private const double FittedParameters = 1.5;

    /// <summary>A unit whose pace is this many deviations from the earlier units' is unlike them.</summary>
    private const double UnlikeDeviations = 4;

    // So is a unit whose own trend leaves this many times less life than the short end of what the paths predict.
    private const double UnlikeLifeFactor = 3;
    private const double ShortEndDeviations = 2;

    /// <summary>Levels that are closer than this are not told apart.</summary>
    private const double ResolutionWear = 0.005;

    /// <summary>A fall in wear of this much is a repair. A smaller one is a recovery, which soon wears off.</summary>
    private const double MinRepairWear = 0.3;

    // These are multiples of the level's error: the rise that shows wear, and how far off a matched level may be.
    private const double MinRiseErrors = 4;
    private const double PaceMatchErrors = 3;
    private const double StartMatchErrors = 2;

    // The recent pace is measured over this last share of the rise, once the rise exceeds both minimums.
    private const double RecentRiseShare = 0.4;
    private const double MinRiseErrorsForRecentPace = 10;
    private const double MinRiseWearForRecentPace = 0.1;

    /// <summary>A path's change of pace is measured between two stretches of at least this share of it.</summary>
    private const double MinSlowingStretchShare = 0.4;

    // These floors keep logarithms finite.
    private const double MinAgeSeconds = 1e-6;
    private const double MinAgeRatio = 1e-3;
    private const double MinWaitLifeShare = 1e-6;

    /// <summary>The own trend's 95% wait may be infinite, so it is capped at this many times its median.</summary>
    private const double MaxLateToMedianWait = 10;

    /// <summary>A normal distribution's 5% and 95% quantiles are this many deviations apart.</summary>
    private const double BandDeviations = 2 * 1.645;

    private readonly WearPaths _paths;
    private readonly WearScale _scale;
    private readonly Trend? _ownTrend;
    private readonly double _levelError;
    private readonly double _rise;

    /// <summary>How many deviations the unit's overall or recent pace lies from the earlier units'.</summary>
    private readonly double _paceDeviations;

    /// <summary>For each earlier unit, its age when it stood where this one does.</summary>
    private readonly double[] _matchedAges;

    /// <summary>For each earlier unit, the logarithm of how much longer it took to get here than this one.</summary>
    private readonly double[] _slowness;

    public SimilarityForecast(WearPaths paths, ReadOnlySpan<SeriesBin> points, WearScale scale, Trend? ownTrend)
    {
        _paths = paths;
        _scale = scale;
        _ownTrend = ownTrend;
        Side = paths.Side;
        var curve = new WearCurve(points, scale, Side);
        if (ownTrend?.Side == Side)
        {
            Time = ownTrend.Time;
            Level = (ownTrend.Level + curve.Level) / 2;
            _levelError = ownTrend.LevelError;
        }
        else
        {
            Time = curve.Time;
            Level = curve.Level;
            _levelError = curve.Error;
        }

        // Paths record when a level was first passed, so a unit that has recovered is matched near its highest wear.
        var recovered = curve.Highest - Level;
        if (recovered < MinRepairWear)
        {
            Level += Math.Max(0, recovered - _levelError);
        }

        _rise = Level - curve.Start;
        _matchedAges = new double[paths.Units.Count];
        _slowness = new double[paths.Units.Count];
        var recentSlowness = MatchPaths(curve);
        _paceDeviations = Math.Max(DeviationsFromOthers(_slowness), DeviationsFromOthers(recentSlowness));
    }

    public int Side { get; }

    public double Time { get; }

    public double Level { get; }

    private double LevelTolerance => _levelError + ResolutionWear;

    private bool IsRiseWithinError => _rise <= MinRiseErrors * LevelTolerance;

    /// <summary>Whether the unit wears at a far different pace or the other way, or has got sharply worse.</summary>
    public bool IsUnlike()
    {
        if (_paceDeviations > UnlikeDeviations)
        {
            return true;
        }

        if (_ownTrend is null || Level >= 1)
        {
            return false;
        }

        var (mean, deviation) = PredictLogWait(1);
        var shortWait = Math.Exp(mean - (ShortEndDeviations * deviation));
        return _ownTrend.Side != Side || _ownTrend.TimeTo(1).Median - Time < shortWait / UnlikeLifeFactor;
    }

    public CrossingDistribution TimeTo(double wear)
    {
        if (wear <= Level)
        {
            return CrossingDistribution.Certain(Time);
        }

        var (mean, deviation) = PredictLogWait(wear);
        if (_ownTrend?.TimeTo(wear) is { } own && double.IsFinite(own.Median) && own.Early > Time)
        {
            var lateWait = Math.Min(own.Late - Time, MaxLateToMedianWait * (own.Median - Time));
            var ownDeviation = Math.Log(lateWait / (own.Early - Time)) / BandDeviations;

            // The two forecasts share their evidence. So the own trend gets half of its weight, and joining them does
            // not make the band narrower than both.
            var ownShare = deviation * deviation / ((deviation * deviation) + (2 * ownDeviation * ownDeviation));
            mean = double.Lerp(mean, Math.Log(own.Median - Time), ownShare);
            deviation = double.Lerp(deviation, Math.Min(deviation, ownDeviation), ownShare);
        }

        // Until it shows wear, the unit may be one of those that never do.
        var chanceOfWear = _ownTrend is null
            ? _paths.Units.Count / (double)(_paths.Units.Count + _paths.SteadyUnits)
            : 1;
        var chances = CrossingDistribution.Chances;
        var crossing = CrossingDistribution.Never;
        for (var knot = 0; knot < chances.Length && chances[knot] < chanceOfWear; knot++)
        {
            var z = Normal.InvCDF(0, 1, chances[knot] / chanceOfWear);
            crossing[knot] = Time + Math.Exp(mean + (deviation * z));
        }

        return crossing;
    }

    /// <summary>How many deviations this unit, whose slowness is 0, lies from the others.</summary>
    private static double DeviationsFromOthers(double[] slowness)
    {
        var mean = slowness.Average();
        var variance = slowness.Average(each => (each - mean) * (each - mean));
        return Math.Abs(mean) / Math.Sqrt((PriorScatter * PriorScatter) + variance);
    }

    /// <summary>Fills in each earlier unit's matched age and slowness.</summary>
    /// <returns>Their slowness over the latest part of the rise alone; zeros if that cannot be measured yet.</returns>
    private double[] MatchPaths(WearCurve curve)
    {
        var age = Math.Max(Time - curve.Began, MinAgeSeconds);
        var startTolerance = (StartMatchErrors * curve.Error) + ResolutionWear;
        var paceTolerance = PaceMatchErrors * LevelTolerance;
        var recentFrom = Level - (RecentRiseShare * _rise);
        var recentSeconds = Time - curve.TimeOfFirstPassing(recentFrom);
        var minRiseForRecentPace = Math.Max(MinRiseErrorsForRecentPace * _levelError, MinRiseWearForRecentPace);
        var recentSlowness = new double[_paths.Units.Count];
        foreach (var (i, path) in _paths.Units.Index())
        {
            var startAge = ClampAge(0, path, curve.Start - startTolerance, curve.Start + startTolerance);
            double reachedAge;
            if (IsRiseWithinError)
            {
                // The level says nothing yet, so within its error the path is matched by age.
                var sameAge = startAge + age;
                _matchedAges[i] = ClampAge(sameAge, path, Level - LevelTolerance, Level + LevelTolerance);
                reachedAge = ClampAge(
                    sameAge,
                    path,
                    Level - paceTolerance,
                    Math.Max(Level, curve.Start) + paceTolerance
                );
            }
            else
            {
                reachedAge = AgeAt(path, Level);
                _matchedAges[i] = reachedAge;
                if (recentSeconds > 0 && _rise > minRiseForRecentPace)
                {
                    recentSlowness[i] = Math.Log(SecondsBetween(path, recentFrom, Level) / recentSeconds);
                }
            }

            _slowness[i] = Math.Log(Math.Max(reachedAge - startAge, MinAgeRatio * age) / age);
        }

        return recentSlowness;
    }

    private double AgeAt(WearPath path, double wear) => path.AgeAt(_scale.Value(wear, Side));

    /// <summary>The nearest age at which a path was between two levels.</summary>
    private double ClampAge(double age, WearPath path, double minWear, double maxWear) =>
        Math.Clamp(age, AgeAt(path, minWear), AgeAt(path, maxWear));

    private double SecondsBetween(WearPath path, double fromWear, double toWear) =>
        Math.Max(AgeAt(path, toWear) - AgeAt(path, fromWear), MinWaitLifeShare * path.Ages[^1]);

    /// <summary>The mean and deviation of the logarithm of the wait until a wear, from the paths alone.</summary>
    private (double Mean, double Deviation) PredictLogWait(double wear)
    {
        var n = _matchedAges.Length;
        Span<double> logWaits = stackalloc double[n];
        var meanLogWait = 0.0;
        var meanSmoothedLogWait = 0.0;
        var matchError = 0.0;
        foreach (var (i, path) in _paths.Units.Index())
        {
            var wait = Math.Max(AgeAt(path, wear) - _matchedAges[i], MinWaitLifeShare * path.Ages[^1]);
            logWaits[i] = Math.Log(wait);
            meanLogWait += logWaits[i] / n;
            meanSmoothedLogWait += (SmoothedLogWait(path, wear) ?? logWaits[i]) / n;
            var secondsWithinError = SecondsBetween(path, Level - _levelError, Level + _levelError);
            matchError += Math.Min(secondsWithinError / (2 * wait), 1) / n;
        }

        // The log wait y is regressed on the slowness x. A path is weighted by how much of its rest was observed,
        // because the forecast part of a path would only confirm the forecast.
        var meanSlowness = _slowness.Average();
        var observedUnits = 0.0;
        var xx = 0.0;
        var xy = 0.0;
        var yy = 0.0;
        foreach (var (i, path) in _paths.Units.Index())
        {
            var weight = path.ObservedShareBeyond(_scale.Value(Level, Side));
            var x = _slowness[i] - meanSlowness;
            var y = logWaits[i] - meanLogWait;
            observedUnits += weight;
            xx += weight * x * x;
            xy += weight * x * y;
            yy += weight * y * y;
        }

        var priorWeight = ResidualVariance(PriorSlope, parameters: 1) / PriorSlopeVariance;
        var slope = Math.Clamp((xy + (PriorSlope * priorWeight)) / (xx + priorWeight), 0, MaxSlope);
        var predictionFactor = 1 + (1.0 / n) + (meanSlowness * meanSlowness / (xx + priorWeight));
        var variance = (ResidualVariance(slope, FittedParameters) * predictionFactor) + (matchError * matchError);
        return (meanSmoothedLogWait - (slope * meanSlowness), Math.Sqrt(variance));

        double ResidualVariance(double b, double parameters)
        {
            var squares = Math.Max(0, yy - (2 * b * xy) + (b * b * xx));
            return (squares + (PriorScatter * PriorScatter)) / (Math.Max(observedUnits - parameters, 0) + 1);
        }
    }

    /// <summary>
    /// A few units' times over a short stretch of wear are mostly chance. So the logarithm of the wait is taken from
    /// the pace over a longer stretch, and corrected for how the pace changes along the path.
    /// </summary>
    /// <returns>Null where the stretch is long enough as it is.</returns>
    private double? SmoothedLogWait(WearPath path, double wear)
    {
        var distance = wear - Level;
        var stretch = Math.Min(1 / Math.Sqrt(_matchedAges.Length), distance + (_rise / 2));
        if (stretch <= distance || IsRiseWithinError)
        {
            return null;
        }

        var step = Math.Max(stretch, MinSlowingStretchShare * (distance + _rise));
        var lastStepSeconds = SecondsBetween(path, wear - step, wear);
        var stepBeforeSeconds = SecondsBetween(path, wear - (2 * step), wear - step);
        var slowing = Math.Log(lastStepSeconds / stepBeforeSeconds) / step;
        var wait = SecondsBetween(path, wear - stretch, wear) * distance / stretch;
        return Math.Log(wait) + (slowing * (stretch - distance) / 2);
    }
}
