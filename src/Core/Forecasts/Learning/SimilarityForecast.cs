using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Forecasts a channel from the earlier units' paths that its whole history resembles.</summary>
/// <remarks>
/// Each of the <see cref="PathMatcher"/>'s matches gives a wait. Their weighted logarithms give the forecast and its
/// band, which is wider the fewer the earlier units are. The unit's own trend then joins in as about two more units, so
/// it matters while they are few. Progress is 0 where a unit began and 1 at the critical limit.
/// </remarks>
internal sealed class SimilarityForecast : IWearForecast
{
    /// <summary>A unit whose pace is this many deviations from the earlier units' is unlike them.</summary>
    private const double UnlikeDeviations = 4;

    // The deviation of the log pace is at least the first of these. One unit says little about how much units differ,
    // so the second is added, and fades as they grow in number.
    private const double MinPaceDeviation = 0.25;
    private const double OneUnitPaceDeviation = 1;

    // A unit is also unlike them if its own trend leaves this many times less life than the short end of the paths'.
    private const double UnlikeLifeFactor = 3;
    private const double ShortEndDeviations = -2;

    // When paces are compared, the level may be off by this many times the sum of its error and the resolution.
    private const double PaceMatchErrors = 3;
    private const double ResolutionWear = 0.005;

    // A unit was already worn when watching began if it started this far beyond the earlier units: so many deviations
    // of their starts, and so many errors of its own. One unit's start is taken to vary by the last figure.
    private const double WornStartDeviations = 3;
    private const double WornStartErrors = 2;
    private const double OneUnitStartDeviation = 0.1;

    // These bounds keep quotients and logarithms finite.
    private const double MaxStartWear = 0.95;
    private const double MinProgressLeft = 1e-3;
    private const double MinAgeSeconds = 1e-6;
    private const double MinAgeRatio = 1e-3;
    private const double MinWaitLifeShare = 1e-6;

    private readonly WearPaths _learned;
    private readonly Trend? _ownTrend;
    private readonly PathTuning _tuning;
    private readonly double _levelError;
    private readonly double _startWear;
    private readonly double _ageSeconds;
    private readonly List<ScaledPath> _paths;
    private readonly List<PathMatch> _matches = [];

    /// <summary>The number of earlier units. One whose path was partly forecast counts in part.</summary>
    private readonly double _observedUnits;

    /// <summary>The wait until the critical limit, which is asked for more than once.</summary>
    private LogWait? _criticalWait;

    public SimilarityForecast(
        WearPaths paths,
        ReadOnlySpan<SeriesBin> points,
        WearScale scale,
        Trend? ownTrend,
        PathTuning? tuning = null
    )
    {
        _learned = paths;
        _ownTrend = ownTrend;
        _tuning = tuning ?? PathTuning.Default;
        Side = paths.Side;
        var curve = new WearCurve(points, scale, Side);
        Time = curve.Time;
        Level = curve.Level;
        _levelError = curve.Error;
        _startWear = Math.Min(curve.Start, MaxStartWear);
        _ageSeconds = Math.Max(Time - curve.Began, MinAgeSeconds);
        _paths = ScalePaths(scale);
        _observedUnits = Math.Max(1, _paths.Sum(path => path.ObservedShare));
        if (_paths.Count > 0)
        {
            Span<SeriesBin> history = stackalloc SeriesBin[points.Length];
            for (var i = 0; i < points.Length; i++)
            {
                var shareOfAge = (points[i].Time - curve.Began) / _ageSeconds;
                history[i] = new SeriesBin(shareOfAge, ProgressOf(scale.Wear(points[i].Value, Side)));
            }

            _matches = PathMatcher.Match(_paths, history, _ageSeconds, 1 - _startWear, _tuning);
        }
    }

    public int Side { get; }

    public double Time { get; }

    public double Level { get; }

    private bool HasClearTrend => _ownTrend?.Kind == TrendKind.Clear;

    /// <summary>Whether the unit wears at a far different pace or the other way, or has got sharply worse.</summary>
    /// <remarks>
    /// A far faster unit that has no trend yet keeps this forecast, since having none would call it safe.
    /// </remarks>
    public bool IsUnlike()
    {
        if (_matches.Count == 0)
        {
            return true;
        }

        var paceDeviations = PaceDeviations();
        if (paceDeviations < -UnlikeDeviations)
        {
            return true;
        }

        if (_ownTrend is null || Level >= 1)
        {
            return false;
        }

        var isSharplyWorse =
            _ownTrend.TimeTo(1).Median - Time < WaitUntil(1).SecondsAt(ShortEndDeviations) / UnlikeLifeFactor;
        var differsClearly = HasClearTrend && (_ownTrend.Side != Side || paceDeviations > UnlikeDeviations);
        return differsClearly || isSharplyWorse;
    }

    public CrossingDistribution TimeTo(double wear)
    {
        if (wear <= Level)
        {
            return CrossingDistribution.Certain(Time);
        }

        var wait = WaitUntil(wear);
        if (_ownTrend?.Side == Side && LogWait.Until(_ownTrend.TimeTo(wear), Time) is { } own)
        {
            var ownWeight = _tuning.OwnTrendUnits * wait.Variance;
            wait = wait.MixedWith(own, ownWeight / (ownWeight + (_observedUnits * own.Variance)));
        }

        // Until it shows wear, the unit may be one of those that never do.
        var showsWear = _ownTrend?.Side == Side && _ownTrend.Kind != TrendKind.Wandering;
        var wornShare = _learned.Units.Count / (double)(_learned.Units.Count + _learned.SteadyUnits);
        return wait.After(Time, chanceOfEver: showsWear ? 1 : wornShare);
    }

    /// <summary>The standard deviation of some units' values, widened for how few they are.</summary>
    private static double Deviation(double[] values, double oneUnitDeviation)
    {
        var mean = values.Average();
        var squares = values.Sum(value => (value - mean) * (value - mean));
        return Math.Sqrt((squares + (oneUnitDeviation * oneUnitDeviation)) / values.Length);
    }

    private double ProgressOf(double wear) => (wear - _startWear) / (1 - _startWear);

    /// <summary>A unit that was worn when watching began is compared with the paths from that wear onwards.</summary>
    private List<ScaledPath> ScalePaths(WearScale scale)
    {
        var starts = _learned.Units.Select(path => scale.Wear(path.From, Side)).ToArray();
        var deviation = Deviation(starts, OneUnitStartDeviation);
        var wasWorn =
            _startWear > starts.Average() + (WornStartDeviations * deviation) + (WornStartErrors * _levelError);
        var start = scale.Value(_startWear, Side);
        var limit = scale.Value(1, Side);

        // A limit that has been moved may lie before the start of a path, which then has no life.
        return
        [
            .. _learned
                .Units.Select(path => new ScaledPath(path, wasWorn ? start : path.From, limit))
                .Where(path => path.LifeSeconds > 0),
        ];
    }

    /// <summary>By how many deviations the unit reached its level faster than the earlier units did.</summary>
    private double PaceDeviations()
    {
        var tolerance = PaceMatchErrors * (_levelError + ResolutionWear);
        var least = ProgressOf(Level - tolerance);
        var most = ProgressOf(Math.Max(Level, _startWear) + tolerance);
        var logPaces = new double[_paths.Count];
        foreach (var (i, path) in _paths.Index())
        {
            var nearestShare = Math.Min(
                Math.Max(_ageSeconds / path.LifeSeconds, path.ShareAt(least)),
                path.ShareAt(most)
            );
            logPaces[i] = Math.Log(Math.Max(nearestShare * path.LifeSeconds / _ageSeconds, MinAgeRatio));
        }

        return logPaces.Average() / double.Hypot(MinPaceDeviation, Deviation(logPaces, OneUnitPaceDeviation));
    }

    private LogWait WaitUntil(double wear) => wear == 1 ? _criticalWait ??= PredictWait(wear) : PredictWait(wear);

    /// <summary>The wait until a wear, from the paths alone.</summary>
    private LogWait PredictWait(double wear)
    {
        var progressLeft = Math.Max(1 - ProgressOf(Level), MinProgressLeft);
        var distance = ProgressOf(wear) - ProgressOf(Level);
        var weights = 0.0;
        var sum = 0.0;
        var squares = 0.0;
        foreach (var (path, share, progress, weight) in _matches)
        {
            // The unit stands a little above or below the path. That lead may last or may be chance, so half counts.
            var rise = distance * Math.Sqrt((1 - progress) / progressLeft);
            var logWait = Math.Log(Math.Max(path.ShareAt(progress + rise) - share, MinWaitLifeShare) / share);
            weights += weight;
            sum += weight * logWait;
            squares += weight * logWait * logWait;
        }

        var mean = sum / weights;
        var matchVariance = _tuning.MatchVarianceShare * Math.Max(0, (squares / weights) - (mean * mean));
        var fewUnitsVariance = _tuning.OneUnitDeviation * _tuning.OneUnitDeviation / _observedUnits;
        var distanceError = Math.Min(1, _levelError / (wear - Level));
        return new LogWait(
            mean + Math.Log(_ageSeconds),
            matchVariance + fewUnitsVariance + (distanceError * distanceError)
        );
    }
}
