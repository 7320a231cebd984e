using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Turns the records of earlier units into the <see cref="WearPaths"/> of one parameter.</summary>
/// <remarks>
/// A path holds the ages at which a unit first passed even steps of wear. If its record ends short of the limit, the
/// rest of its path is forecast, from its own trend and from the paths of the units that wore further.
/// </remarks>
internal static class PathLearner
{
    // These keep the learned model small.
    public const int MaxUnits = 40;
    private const int Steps = 24;

    /// <summary>A unit that came less of the way than this shows too little of a path.</summary>
    private const double MinProgress = 0.2;

    /// <returns>Null when no unit wore towards a limit.</returns>
    public static WearPaths? Learn(IEnumerable<UnitRecord> records, int parameter, WearScale scale)
    {
        var outlines = records
            .Select(record => record.Outline(parameter, scale))
            .Where(outline => outline.Length >= TrendSearch.MinPoints)
            .ToList();

        // The side towards which more units wore is kept.
        int[] sides = [1, -1];
        return sides
            .Where(scale.HasCriticalLimitOn)
            .Select(side => Learn(outlines, scale, side))
            .MaxBy(paths => paths?.Units.Count ?? 0);
    }

    private static WearPaths? Learn(List<SeriesBin[]> outlines, WearScale scale, int side)
    {
        List<WearPath> paths = [];
        List<double> unwornAges = [];

        // The most worn come first, so that those which never failed are completed from those which did.
        var mostWornFirst = outlines
            .Select(outline => (Outline: outline, Curve: new WearCurve(outline, scale, side)))
            .OrderByDescending(unit => Math.Min(unit.Curve.Highest, 1));
        foreach (var (outline, curve) in mostWornFirst)
        {
            if (curve.Start < 1 - MinProgress && PathOf(outline, curve, scale, side, paths) is { } path)
            {
                paths.Add(path);
            }
            else if (TrendSearch.Progress(curve.Level - curve.Start, curve.Level) < MinProgress)
            {
                unwornAges.Add(curve.Time - curve.Began);
            }
        }

        if (paths.Count == 0)
        {
            return null;
        }

        // A unit that outlived the median life without wearing counts as steady. The count is thinned like the paths.
        var medianLife = paths.Select(path => path.Ages[^1]).Order().ElementAt(paths.Count / 2);
        var steady = unwornAges.Count(age => age > medianLife);
        var kept = Thin(paths);
        return new WearPaths(kept, (int)Math.Round(steady * (double)kept.Count / paths.Count));
    }

    /// <summary>Picks at most <see cref="MaxUnits"/> paths, evenly over the range of lives.</summary>
    private static List<WearPath> Thin(List<WearPath> paths)
    {
        var ordered = paths.OrderBy(path => path.Ages[^1]).ToList();
        var count = Math.Min(paths.Count, MaxUnits);
        return [.. Enumerable.Range(0, count).Select(i => ordered[(int)((i + 0.5) * ordered.Count / count)])];
    }

    private static WearPath? PathOf(
        SeriesBin[] outline,
        WearCurve curve,
        WearScale scale,
        int side,
        List<WearPath> earlier
    )
    {
        var levels = Enumerable
            .Range(1, Steps)
            .Select(step => double.Lerp(curve.Start, 1, (double)step / Steps))
            .ToArray();
        var observedSteps = levels.Count(level => level <= curve.Highest);
        var rest = observedSteps == Steps ? null : ForecastRest(outline, scale, side, earlier);
        if (observedSteps < Steps && (rest is null || observedSteps < MinProgress * Steps))
        {
            return null;
        }

        var ages = new double[Steps];
        for (var step = 0; step < Steps; step++)
        {
            var time =
                step < observedSteps ? curve.TimeOfFirstPassing(levels[step]) : rest!.TimeTo(levels[step]).Median;
            var previousAge = step == 0 ? 0 : ages[step - 1];
            ages[step] = Math.Max(time - curve.Began, previousAge);
        }

        if (double.IsFinite(ages[^1]) && ages[^1] > 0)
        {
            return new WearPath(scale.Value(curve.Start, side), scale.Value(1, side), ages, observedSteps);
        }

        return null;
    }

    private static IWearForecast? ForecastRest(SeriesBin[] outline, WearScale scale, int side, List<WearPath> earlier)
    {
        if (TrendSearch.Find(outline, scale, out _) is not { Kind: not TrendKind.Wandering } own || own.Side != side)
        {
            return null;
        }

        if (earlier.Count == 0)
        {
            return own;
        }

        var similarity = new SimilarityForecast(new WearPaths(Thin(earlier), SteadyUnits: 0), outline, scale, own);
        return similarity.IsUnlike() ? own : similarity;
    }
}
