using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Turns the records of earlier units into the <see cref="WearPaths"/> of one parameter.</summary>
internal static class PathLearner
{
    public const int MaxUnits = 40;

    private const int Steps = 24;

    /// <summary>A unit that came less of the way than this shows too little of a path.</summary>
    private const double MinProgress = 0.2;

    /// <returns>Null when no unit wore towards a limit.</returns>
    public static WearPaths? Learn(IEnumerable<UnitRecord> records, int parameter, WearScale gauge)
    {
        var outlines = records
            .Select(record => record.Outline(parameter, gauge))
            .Where(outline => outline.Length >= TrendSearch.MinPoints)
            .ToList();
        return ((int[])[1, -1])
            .Where(side => gauge.LimitsOn(side) is not null)
            .Select(side => Learn(outlines, gauge, side))
            .MaxBy(paths => paths?.Units.Count ?? 0);
    }

    private static WearPaths? Learn(List<SeriesBin[]> outlines, WearScale gauge, int side)
    {
        List<WearPath> paths = [];
        List<double> unworn = [];

        // The most worn come first, so that those which never failed are completed from those which did.
        foreach (
            var (outline, curve) in outlines
                .Select(outline => (outline, new WearCurve(outline, gauge, side)))
                .OrderByDescending(unit => Math.Min(unit.Item2.Highest, 1))
        )
        {
            if (curve.Start < 1 - MinProgress && PathOf(outline, curve, gauge, side, paths) is { } path)
            {
                paths.Add(path);
            }
            else if (TrendSearch.Progress(curve.Level - curve.Start, curve.Level) < MinProgress)
            {
                unworn.Add(curve.Time - curve.Began);
            }
        }

        if (paths.Count == 0)
        {
            return null;
        }

        var usualLife = paths.Select(path => path.Ages[^1]).Order().ElementAt(paths.Count / 2);
        var kept = Thin(paths);
        return new(kept, (int)Math.Round(unworn.Count(age => age > usualLife) * (double)kept.Count / paths.Count));
    }

    /// <summary>An even pick over the range of lives, which keeps the model small.</summary>
    private static List<WearPath> Thin(List<WearPath> paths)
    {
        var ordered = paths.OrderBy(path => path.Ages[^1]).ToList();
        var count = Math.Min(paths.Count, MaxUnits);
        return [.. Enumerable.Range(0, count).Select(i => ordered[(int)((i + 0.5) * ordered.Count / count)])];
    }

    private static WearPath? PathOf(
        SeriesBin[] outline,
        WearCurve curve,
        WearScale gauge,
        int side,
        List<WearPath> earlier
    )
    {
        var levels = Enumerable
            .Range(1, Steps)
            .Select(step => double.Lerp(curve.Start, 1, (double)step / Steps))
            .ToArray();
        var seen = levels.Count(level => level <= curve.Highest);
        var rest = seen == Steps ? null : Outlook(outline, gauge, side, earlier);
        if (seen < Steps && (rest is null || seen < MinProgress * Steps))
        {
            return null;
        }

        var ages = new double[Steps];
        for (var step = 0; step < Steps; step++)
        {
            var time = step < seen ? curve.Passed(levels[step]) : rest!.TimeTo(levels[step]).Median;
            ages[step] = Math.Max(time - curve.Began, step == 0 ? 0 : ages[step - 1]);
        }

        if (double.IsFinite(ages[^1]) && ages[^1] > 0)
        {
            return new(gauge.Value(curve.Start, side), gauge.Value(1, side), ages, seen);
        }

        return null;
    }

    private static IWearForecast? Outlook(SeriesBin[] outline, WearScale gauge, int side, List<WearPath> earlier)
    {
        if (TrendSearch.Find(outline, gauge, out _) is not { } own || own.Side != side)
        {
            return null;
        }

        if (
            earlier.Count > 0
            && new SimilarityForecast(new(Thin(earlier), 0), outline, gauge, own) is var likeness
            && !likeness.IsUnlike()
        )
        {
            return likeness;
        }

        return own;
    }
}
