using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>One guess: that the unit follows this path, and has come this far along it.</summary>
/// <param name="Share">The share of its life that the unit has then used.</param>
/// <param name="Progress">The path's progress at that share.</param>
internal readonly record struct PathMatch(ScaledPath Path, double Share, double Progress, double Weight);

/// <summary>Compares a unit's whole history with the paths of earlier units.</summary>
/// <remarks>
/// Each path is stretched in time, so that the unit's history ends at each of many shares of that path's life. A match
/// weighs more the better the two then agree, and the more usual the stretch is. Before the unit shows any wear, all
/// matches agree equally well, so it is expected to live as long as the others did.
/// </remarks>
internal sealed class PathMatcher
{
    /// <summary>The history is joined into at most this many points. More cost time and gain nothing.</summary>
    private const int MaxPoints = 12;

    /// <summary>The shares that are tried are even steps in ln(life left / life used). This one is 99% used.</summary>
    private const double MinLogOdds = -4.6;

    // Many paths fill in each other's steps, since each starts at an offset of its own. A few paths need finer steps.
    private const double StepPerPath = 0.025;
    private const double MinStep = 0.05;
    private const double MaxStep = 0.5;

    /// <summary>A path is not stretched by more than this many deviations, unless the unit's age demands it.</summary>
    private const double MaxStretchDeviations = 5;

    /// <summary>This keeps the weights above zero for a unit that has far outlived all the others.</summary>
    private const double MinStretchDensity = 1e-200;

    /// <summary>The assumed deviation of lives counts as much as this many units do.</summary>
    private const int PriorUnits = 2;

    /// <summary>A match with less than this share of the best one's weight is dropped, to save time.</summary>
    private const double MinWeightShare = 1e-3;

    private readonly WeightedPoint[] _points;
    private readonly double _logAge;
    private readonly double _offsetWeight;
    private readonly double _minMisfit;
    private readonly List<PathMatch> _matches = [];

    private double _bestWeight;

    private PathMatcher(ReadOnlySpan<SeriesBin> history, double ageSeconds, double wearToGo, PathTuning tuning)
    {
        _points = Condense(history, tuning.Recency);
        _logAge = Math.Log(ageSeconds);
        _offsetWeight = tuning.OffsetWeight;
        _minMisfit = Math.Pow(tuning.MinMisfitWear / wearToGo, 2);
    }

    /// <param name="history">Its times are shares of the unit's age, and its values are progress.</param>
    /// <param name="wearToGo">The wear between a progress of 0 and of 1.</param>
    public static List<PathMatch> Match(
        List<ScaledPath> paths,
        ReadOnlySpan<SeriesBin> history,
        double ageSeconds,
        double wearToGo,
        PathTuning tuning
    )
    {
        var matcher = new PathMatcher(history, ageSeconds, wearToGo, tuning);
        var lifeDeviation = LifeDeviation(paths, tuning.LifeDeviation);
        var step = Math.Clamp(StepPerPath * paths.Count, MinStep, MaxStep);
        for (var i = 0; i < paths.Count; i++)
        {
            matcher.MatchAlong(paths[i], lifeDeviation, step, offsetSteps: (i + 0.5) / paths.Count);
        }

        matcher._matches.RemoveAll(match => match.Weight < MinWeightShare * matcher._bestWeight);
        return matcher._matches;
    }

    /// <summary>The deviation of the logarithm of life between units.</summary>
    private static double LifeDeviation(List<ScaledPath> paths, double prior)
    {
        var mean = paths.Average(path => path.LogLife);
        var squares = paths.Sum(path => (path.LogLife - mean) * (path.LogLife - mean));
        return Math.Sqrt((squares + (PriorUnits * prior * prior)) / (paths.Count - 1 + PriorUnits));
    }

    /// <summary>Joins the history into points that lie closer towards the present. Their weights add up to 1.</summary>
    private static WeightedPoint[] Condense(ReadOnlySpan<SeriesBin> history, double recency)
    {
        var cells = new WeightedPoint[MaxPoints];
        var totalWeight = 0.0;
        foreach (var point in history)
        {
            var weight = Math.Exp(recency * (point.Time - 1));
            ref var cell = ref cells[Math.Min((int)(MaxPoints * Math.Sqrt(1 - point.Time)), MaxPoints - 1)];
            var share = weight / (cell.Weight + weight);
            cell = new WeightedPoint(
                double.Lerp(cell.Time, point.Time, share),
                double.Lerp(cell.Progress, point.Value, share),
                cell.Weight + weight
            );
            totalWeight += weight;
        }

        return
        [
            .. cells.Where(cell => cell.Weight > 0).Select(cell => cell with { Weight = cell.Weight / totalWeight }),
        ];
    }

    /// <summary>Tries the shares of one path's life, in rising order.</summary>
    private void MatchAlong(ScaledPath path, double lifeDeviation, double step, double offsetSteps)
    {
        var logLifeOverAge = path.LogLife - _logAge;
        var maxLogOdds = Math.Max(logLifeOverAge, 0) + (MaxStretchDeviations * lifeDeviation);
        var lastStep = (int)((maxLogOdds - MinLogOdds) / step);
        var odds = Math.Exp(MinLogOdds + (step * (lastStep + offsetSteps)));
        var oddsFactor = Math.Exp(-step);
        Span<int> pointSteps = stackalloc int[_points.Length];
        var presentStep = 0;
        for (var i = 0; i <= lastStep; i++)
        {
            var share = 1 / (1 + odds);
            odds *= oddsFactor;

            // Apart from the stretch, every share of life is as likely as another, so a step weighs as it is wide.
            var stretchDeviations = (Math.Log(share) + logLifeOverAge) / lifeDeviation;
            var stretchDensity = Math.Exp(-stretchDeviations * stretchDeviations / 2) + MinStretchDensity;
            var prior = share * (1 - share) * stretchDensity;

            // Neighbouring points share their errors, so the history counts as only four independent observations.
            var misfit = Misfit(path, share, pointSteps) + _minMisfit;
            var weight = prior / (misfit * misfit);
            if (weight >= MinWeightShare * _bestWeight)
            {
                _bestWeight = Math.Max(_bestWeight, weight);
                _matches.Add(new PathMatch(path, share, path.ProgressAt(share, ref presentStep), weight));
            }
        }
    }

    /// <summary>The mean squared distance from a path, in which a constant offset counts for little.</summary>
    private double Misfit(ScaledPath path, double share, Span<int> pointSteps)
    {
        var offset = 0.0;
        var squares = 0.0;
        for (var i = 0; i < _points.Length; i++)
        {
            var (time, progress, weight) = _points[i];
            var miss = progress - path.ProgressAt(share * time, ref pointSteps[i]);
            offset += weight * miss;
            squares += weight * miss * miss;
        }

        return squares - ((1 - _offsetWeight) * offset * offset);
    }

    private readonly record struct WeightedPoint(double Time, double Progress, double Weight);
}
