using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Removes stray points and a lone step from a window, since they are not part of its trend.</summary>
/// <remarks>
/// A jump is the part of a move between two points that the local median rate does not explain. A point with a large
/// jump to it and back from it is a stray. One large jump that dwarfs all others is a step. All thresholds are tuned.
/// </remarks>
internal static class LevelShifts
{
    /// <summary>Fewer points cannot show what a usual jump is.</summary>
    private const int MinPoints = 7;

    /// <summary>The local rate is the median of this many rates between neighbours.</summary>
    private const int LocalRates = 5;

    // A jump is large if it exceeds both this many usual jumps and this share of the range.
    private const double LargeJumpDeviations = 6;
    private const double LargeJumpRangeShare = 0.05;

    /// <summary>The jumps to and from a stray point cancel to within this share.</summary>
    private const double MaxStrayNetShare = 0.3;

    /// <summary>A jump beside the largest belongs to the same step if it is over this share of it.</summary>
    private const double MinSplitStepShare = 0.1;

    /// <summary>A lone step is over this many times as large as any other jump.</summary>
    private const double LoneStepFactor = 3;

    /// <summary>An excursion has ended when the latest points have fallen back by this share of the rise.</summary>
    private const double EndedExcursionShare = 0.7;

    /// <summary>A step fits far better than a line if it leaves under this share of its squared errors.</summary>
    private const double MaxStepErrorShare = 0.1;

    /// <summary>Cleans the points in place, and returns those that are left.</summary>
    /// <param name="range">The distance from nominal to the limit. A jump that is small beside it does no harm.</param>
    public static Span<SeriesBin> Remove(Span<SeriesBin> points, double range)
    {
        if (points.Length < MinPoints)
        {
            return points;
        }

        Span<double> jumps = stackalloc double[points.Length - 1];
        var usualJump = MeasureJumps(points, jumps);
        var largeJump = Math.Max(LargeJumpDeviations * usualJump, LargeJumpRangeShare * range);
        var kept = 0;
        for (var i = 0; i < points.Length; i++)
        {
            points[kept] = points[i];
            if (!IsStray(i, jumps, largeJump))
            {
                kept++;
            }
        }

        if (kept < points.Length)
        {
            points = points[..kept];
            jumps = jumps[..(kept - 1)];
            MeasureJumps(points, jumps);
        }

        RemoveLoneStep(points, jumps, largeJump);
        return points;
    }

    /// <summary>Whether the latest points have come most of the way back from the fitted rise.</summary>
    public static bool IsEndedExcursion(ReadOnlySpan<SeriesBin> points, ChangePointFit line)
    {
        var latest = (points[^1].Value + points[^2].Value) / 2;
        return (line.Level - latest) / line.Rise > EndedExcursionShare;
    }

    /// <summary>Whether one step between two constant levels fits the points far better than the line does.</summary>
    public static bool IsStep(ReadOnlySpan<SeriesBin> points, ChangePointFit line)
    {
        var sum = 0.0;
        var squares = 0.0;
        var lineErrors = 0.0;
        foreach (var point in points)
        {
            var value = point.Value - line.Level;
            var error = value + (line.Rise * Math.Min(1, (points[^1].Time - point.Time) / line.Duration));
            sum += value;
            squares += value * value;
            lineErrors += error * error;
        }

        var sumBefore = 0.0;
        for (var countBefore = 1; countBefore < points.Length; countBefore++)
        {
            sumBefore += points[countBefore - 1].Value - line.Level;
            var sumAfter = sum - sumBefore;
            var countAfter = points.Length - countBefore;
            var stepErrors = squares - (sumBefore * sumBefore / countBefore) - (sumAfter * sumAfter / countAfter);
            if (stepErrors < MaxStepErrorShare * lineErrors)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsStray(int point, ReadOnlySpan<double> jumps, double largeJump)
    {
        // A lone jump at either end has nothing beyond it to show that it lasted.
        if (point == 0)
        {
            return Math.Abs(jumps[0]) > 2 * largeJump && Math.Abs(jumps[1]) < largeJump / 2;
        }

        if (point == jumps.Length)
        {
            return Math.Abs(jumps[^1]) > largeJump && Math.Abs(jumps[^2]) < largeJump / 2;
        }

        var jumpIn = jumps[point - 1];
        var jumpOut = jumps[point];
        return Math.Abs(jumpIn) > largeJump && Math.Abs(jumpIn + jumpOut) < MaxStrayNetShare * Math.Abs(jumpOut);
    }

    /// <summary>Moves the points before a lone step to the level after it. Repeated jumps are wear, and stay.</summary>
    private static void RemoveLoneStep(Span<SeriesBin> points, ReadOnlySpan<double> jumps, double largeJump)
    {
        var (first, last) = FindLargestStep(jumps);
        var step = 0.0;
        var largestOther = 0.0;
        for (var i = 0; i < jumps.Length; i++)
        {
            if (i >= first && i <= last)
            {
                step += jumps[i];
            }
            else
            {
                largestOther = Math.Max(largestOther, Math.Abs(jumps[i]));
            }
        }

        if (Math.Abs(step) > largeJump && Math.Abs(step) > LoneStepFactor * largestOther)
        {
            var shift = 0.0;
            for (var i = last; i >= 0; i--)
            {
                if (i >= first)
                {
                    shift += jumps[i];
                }

                points[i] = points[i] with { Value = points[i].Value + shift };
            }
        }
    }

    /// <summary>The jumps that make up the largest step. A step inside a point shows as two jumps in a row.</summary>
    private static (int First, int Last) FindLargestStep(ReadOnlySpan<double> jumps)
    {
        var largest = 0;
        for (var i = 1; i < jumps.Length; i++)
        {
            if (Math.Abs(jumps[i]) > Math.Abs(jumps[largest]))
            {
                largest = i;
            }
        }

        var shareBefore = largest > 0 ? jumps[largest - 1] / jumps[largest] : 0;
        var shareAfter = largest < jumps.Length - 1 ? jumps[largest + 1] / jumps[largest] : 0;
        if (Math.Max(shareBefore, shareAfter) > MinSplitStepShare)
        {
            return shareBefore > shareAfter ? (largest - 1, largest) : (largest, largest + 1);
        }

        return (largest, largest);
    }

    /// <summary>Writes the jump from each point to the next.</summary>
    /// <returns>The usual size of a jump: two thirds are smaller, as they are than a normal deviation.</returns>
    private static double MeasureJumps(ReadOnlySpan<SeriesBin> points, Span<double> jumps)
    {
        Span<double> rates = stackalloc double[jumps.Length];
        Span<double> sizes = stackalloc double[jumps.Length];
        for (var i = 0; i < rates.Length; i++)
        {
            rates[i] = (points[i + 1].Value - points[i].Value) / (points[i + 1].Time - points[i].Time);
        }

        Span<double> nearby = stackalloc double[Math.Min(LocalRates, rates.Length)];
        for (var i = 0; i < rates.Length; i++)
        {
            var first = Math.Clamp(i - (LocalRates / 2), 0, rates.Length - nearby.Length);
            rates.Slice(first, nearby.Length).CopyTo(nearby);
            nearby.Sort();
            var localRate = nearby[nearby.Length / 2];
            var excessRate = rates[i] - localRate;
            var gap = points[i + 1].Time - points[i].Time;

            // The rate of a few close points says little about a long gap between them.
            var isRateKnown = 2 * gap < points[first + nearby.Length].Time - points[first].Time;
            jumps[i] = isRateKnown && Math.Abs(excessRate) > Math.Abs(localRate) ? excessRate * gap : 0;
            sizes[i] = Math.Abs(excessRate) * gap;
        }

        sizes.Sort();
        return sizes[sizes.Length * 2 / 3];
    }
}
