using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>The latest stretch of a trace at one resolution, so that a burst of samples counts as one look at the channel.</summary>
internal static class Window
{
    private const double Cells = 39.7;

    /// <summary>The points of the last <paramref name="length"/> seconds, joined into cells, with the declared period's swing taken out.</summary>
    public static Span<SeriesBin> Of(ReadOnlySpan<SeriesBin> trace, double length, double period, Span<SeriesBin> room)
    {
        var from = trace[^1].Time - (length * 1.0001);
        var periodic = period > 0 && length >= 4 * period;
        var cell = Math.Max(length / Cells, periodic ? 0.9 * period : 0);
        var first = room.Length;
        var edge = double.PositiveInfinity;
        for (var i = trace.Length - 1; i >= 0 && trace[i].Time >= from; i--)
        {
            if (trace[i].Time >= edge)
            {
                room[first] = room[first].Join(trace[i]);
            }
            else
            {
                room[--first] = trace[i];
                edge = trace[i].Time - cell;
            }
        }

        if (periodic)
        {
            RemoveSwing(room[first..]);
        }

        return room[first..];
    }

    /// <summary>How much each point counts. More samples help, but less and less, since neighbouring samples share their errors.</summary>
    public static void Weigh(ReadOnlySpan<SeriesBin> points, Span<double> weights)
    {
        var usual = DefaultCount(points);
        for (var i = 0; i < points.Length; i++)
        {
            weights[i] = 1.3 * points[i].Count / (points[i].Count + (0.3 * usual));
        }
    }

    public static double DefaultCount(ReadOnlySpan<SeriesBin> points)
    {
        double count = 0;
        foreach (var point in points)
        {
            count += point.Count;
        }

        return count / points.Length;
    }

    /// <summary>
    /// Passes that catch different parts of an orbit differ by its swing. The swing's sine wave is fitted to how each point
    /// departs from the line between its neighbours, which no trend affects.
    /// </summary>
    private static void RemoveSwing(Span<SeriesBin> points)
    {
        // The ridge leaves the values alone where every point covers the period evenly.
        double cc = 1e-4,
            ss = 1e-4,
            cs = 0,
            cv = 0,
            sv = 0;
        for (var i = 1; i < points.Length - 1; i++)
        {
            var before = points[i - 1];
            var point = points[i];
            var after = points[i + 1];
            var share = (point.Time - before.Time) / (after.Time - before.Time);
            var c = point.Cos - double.Lerp(before.Cos, after.Cos, share);
            var s = point.Sin - double.Lerp(before.Sin, after.Sin, share);
            var v = point.Value - before.Value - (share * (after.Value - before.Value));
            cc = cc + (c * c);
            ss = ss + (s * s);
            cs = cs + (c * s);
            cv = cv + (c * v);
            sv = sv + (s * v);
        }

        var determinant = (cc * ss) - (cs * cs);
        var cos = ((cv * ss) - (sv * cs)) / determinant;
        var sin = ((sv * cc) - (cv * cs)) / determinant;

        // A swing larger than the samples' own scatter is an artefact of too few phases.
        var scatter = NoiseEstimate.Of(points).Samples;
        var trust = Math.Min(1, 2 * scatter / (double.Hypot(cos, sin) + double.Epsilon));
        foreach (ref var point in points)
        {
            point = point with { Value = point.Value - (trust * ((cos * point.Cos) + (sin * point.Sin))) };
        }
    }
}
