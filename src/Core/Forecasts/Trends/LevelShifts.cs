using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Takes out of a window what moves a channel without being its trend: stray points and a lone step.</summary>
internal static class LevelShifts
{
    private const double Deviations = 6;
    private const double MinShare = 0.05;

    /// <param name="range">The distance from nominal to the limit. A jump that is small beside it does no harm.</param>
    public static Span<SeriesBin> Remove(Span<SeriesBin> points, double range)
    {
        if (points.Length < 7)
        {
            return points;
        }

        Span<double> jumps = stackalloc double[points.Length - 1];
        var least = Math.Max(Deviations * Measure(points, jumps), MinShare * range);
        var kept = 0;
        for (var i = 0; i < points.Length; i++)
        {
            // A jump at either end has nothing beyond it to show that it lasted.
            var stray =
                i == 0 ? Math.Abs(jumps[0]) > 2 * least && Math.Abs(jumps[1]) < least / 2
                : i == jumps.Length ? Math.Abs(jumps[^1]) > least && Math.Abs(jumps[^2]) < least / 2
                : Math.Abs(jumps[i - 1]) > least && Math.Abs(jumps[i - 1] + jumps[i]) < 0.3 * Math.Abs(jumps[i]);
            points[kept] = points[i];
            kept += stray ? 0 : 1;
        }

        if (kept < points.Length)
        {
            points = points[..kept];
            jumps = jumps[..(kept - 1)];
            Measure(points, jumps);
        }

        SpliceStep(points, jumps, least);
        return points;
    }

    /// <summary>Whether a departure is an excursion that is over, or is far better told as one step between two levels.</summary>
    public static bool Explain(ReadOnlySpan<SeriesBin> points, ChangePointFit departure)
    {
        if ((departure.Level - ((points[^1].Value + points[^2].Value) / 2)) / departure.Rise > 0.7)
        {
            return true;
        }

        double sum = 0,
            squares = 0,
            misses = 0;
        foreach (var point in points)
        {
            var value = point.Value - departure.Level;
            var miss = value + (departure.Rise * Math.Min(1, (points[^1].Time - point.Time) / departure.Duration));
            sum = sum + value;
            squares = squares + (value * value);
            misses = misses + (miss * miss);
        }

        double before = 0;
        for (var count = 1; count < points.Length; count++)
        {
            before += points[count - 1].Value - departure.Level;
            if (
                squares - (before * before / count) - ((sum - before) * (sum - before) / (points.Length - count))
                < 0.1 * misses
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Moves what came before a lone step to the level after it. Repeated jumps are the way that the unit wears, and stay.</summary>
    private static void SpliceStep(Span<SeriesBin> points, ReadOnlySpan<double> jumps, double least)
    {
        var at = 0;
        for (var i = 1; i < jumps.Length; i++)
        {
            at = Math.Abs(jumps[i]) > Math.Abs(jumps[at]) ? i : at;
        }

        // A step inside a point shows as two jumps in a row.
        var from = at;
        var to = at;
        var before = at > 0 ? jumps[at - 1] / jumps[at] : 0;
        var after = at < jumps.Length - 1 ? jumps[at + 1] / jumps[at] : 0;
        if (Math.Max(before, after) > 0.1)
        {
            (from, to) = before > after ? (at - 1, at) : (at, at + 1);
        }

        double step = 0,
            others = 0;
        for (var i = 0; i < jumps.Length; i++)
        {
            (step, others) =
                i >= from && i <= to ? (step + jumps[i], others) : (step, Math.Max(others, Math.Abs(jumps[i])));
        }

        if (Math.Abs(step) > least && Math.Abs(step) > 3 * others)
        {
            double shift = 0;
            for (var i = to; i >= 0; i--)
            {
                shift += i >= from ? jumps[i] : 0;
                points[i] = points[i] with { Value = points[i].Value + shift };
            }
        }
    }

    /// <summary>Writes how far each move differs from what the pace around it would give, and returns their robust deviation.</summary>
    private static double Measure(ReadOnlySpan<SeriesBin> points, Span<double> jumps)
    {
        Span<double> rates = stackalloc double[jumps.Length];
        Span<double> sizes = stackalloc double[jumps.Length];
        for (var i = 0; i < rates.Length; i++)
        {
            rates[i] = (points[i + 1].Value - points[i].Value) / (points[i + 1].Time - points[i].Time);
        }

        Span<double> near = stackalloc double[Math.Min(5, rates.Length)];
        for (var i = 0; i < rates.Length; i++)
        {
            var first = Math.Clamp(i - 2, 0, rates.Length - near.Length);
            rates.Slice(first, near.Length).CopyTo(near);
            near.Sort();
            var pace = near[near.Length / 2];
            var wait = points[i + 1].Time - points[i].Time;

            // The pace of a few close points says little about a long gap between them.
            var known = 2 * wait < points[first + near.Length].Time - points[first].Time;
            jumps[i] = known && Math.Abs(rates[i] - pace) > Math.Abs(pace) ? (rates[i] - pace) * wait : 0;
            sizes[i] = Math.Abs(rates[i] - pace) * wait;
        }

        sizes.Sort();
        return sizes[sizes.Length * 2 / 3];
    }
}
