using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Cuts the latest stretch from a series, and joins its points into cells of one length.</summary>
/// <remarks>A burst of samples falls into one cell, so it counts as one observation of the channel.</remarks>
internal static class Window
{
    /// <summary>A periodic swing can be told from a trend only after this many periods. The count is tuned.</summary>
    public const double MinPeriods = 4;

    /// <summary>This is not a round number, so that regular samples stay off the cells' edges.</summary>
    private const double CellsPerWindow = 39.7;

    /// <summary>The window is a little longer than asked, so that rounding cannot drop its first point.</summary>
    private const double LengthSlackFactor = 1.0001;

    /// <summary>A cell is just under a period long, so points one period apart get cells of their own.</summary>
    private const double MinCellPeriods = 0.9;

    // A point with the mean count has a weight of 1. Half of the most weight takes this share of that count. Tuned.
    private const double MaxWeight = 1.3;
    private const double HalfWeightCountShare = 0.3;

    /// <summary>This ridge penalty leaves the values alone where every point covers the period evenly.</summary>
    private const double SwingRidge = 1e-4;

    /// <summary>A swing of more than this many deviations of the samples is an artefact of too few phases.</summary>
    private const double MaxSwingDeviations = 2;

    /// <summary>The cells of the last <paramref name="length"/> seconds, with the period's swing taken out.</summary>
    /// <param name="period">The declared period in seconds, or zero.</param>
    /// <param name="buffer">Is as long as the series. The cells are written to its end.</param>
    public static Span<SeriesBin> Of(
        ReadOnlySpan<SeriesBin> series,
        double length,
        double period,
        Span<SeriesBin> buffer
    )
    {
        var from = series[^1].Time - (length * LengthSlackFactor);
        var isPeriodic = period > 0 && length >= MinPeriods * period;
        var cellSeconds = Math.Max(length / CellsPerWindow, isPeriodic ? MinCellPeriods * period : 0);
        var first = buffer.Length;
        var cellStart = double.PositiveInfinity;
        for (var i = series.Length - 1; i >= 0 && series[i].Time >= from; i--)
        {
            if (series[i].Time >= cellStart)
            {
                buffer[first] = buffer[first].Join(series[i]);
            }
            else
            {
                first--;
                buffer[first] = series[i];
                cellStart = series[i].Time - cellSeconds;
            }
        }

        if (isPeriodic)
        {
            RemoveSwing(buffer[first..]);
        }

        return buffer[first..];
    }

    /// <summary>Writes each point's weight. More samples help less and less, since they share their errors.</summary>
    public static void Weigh(ReadOnlySpan<SeriesBin> points, Span<double> weights)
    {
        var meanCount = MeanCount(points);
        for (var i = 0; i < points.Length; i++)
        {
            weights[i] = MaxWeight * points[i].Count / (points[i].Count + (HalfWeightCountShare * meanCount));
        }
    }

    /// <summary>The distance from the lowest point to the highest.</summary>
    public static double RangeOf(ReadOnlySpan<SeriesBin> points)
    {
        var lowest = points[0].Value;
        var highest = points[0].Value;
        foreach (ref readonly var point in points)
        {
            lowest = double.MinNative(lowest, point.Value);
            highest = double.MaxNative(highest, point.Value);
        }

        return highest - lowest;
    }

    private static double MeanCount(ReadOnlySpan<SeriesBin> points)
    {
        var count = 0.0;
        foreach (var point in points)
        {
            count += point.Count;
        }

        return count / points.Length;
    }

    /// <summary>
    /// Passes that catch different parts of an orbit differ by its swing. A sine wave is fitted to how each point
    /// departs from the line between its neighbours, which no trend affects, and is then subtracted.
    /// </summary>
    private static void RemoveSwing(Span<SeriesBin> points)
    {
        // These are the normal equations for regressing the value v on the cosine c and the sine s of the phase.
        var cc = SwingRidge;
        var ss = SwingRidge;
        var cs = 0.0;
        var cv = 0.0;
        var sv = 0.0;
        for (var i = 1; i < points.Length - 1; i++)
        {
            var before = points[i - 1];
            var point = points[i];
            var after = points[i + 1];
            var share = (point.Time - before.Time) / (after.Time - before.Time);
            var c = point.Cos - double.Lerp(before.Cos, after.Cos, share);
            var s = point.Sin - double.Lerp(before.Sin, after.Sin, share);
            var v = point.Value - before.Value - (share * (after.Value - before.Value));
            cc += c * c;
            ss += s * s;
            cs += c * s;
            cv += c * v;
            sv += s * v;
        }

        var determinant = (cc * ss) - (cs * cs);
        var cos = ((cv * ss) - (sv * cs)) / determinant;
        var sin = ((sv * cc) - (cv * cs)) / determinant;

        var noise = NoiseEstimate.Of(points).Samples;
        var amplitude = double.Hypot(cos, sin);
        var shrinkage = Math.Min(1, MaxSwingDeviations * noise / (amplitude + double.Epsilon));
        foreach (ref var point in points)
        {
            point = point with { Value = point.Value - (shrinkage * ((cos * point.Cos) + (sin * point.Sin))) };
        }
    }
}
