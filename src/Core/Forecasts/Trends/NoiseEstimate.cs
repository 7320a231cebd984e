using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>How much a channel varies about its straight line, as standard deviations.</summary>
/// <param name="Samples">The deviation of single samples.</param>
/// <param name="Points">The deviation of the points' means, which leaves out quick changes.</param>
/// <param name="Mean">The mean of all the samples.</param>
internal readonly record struct NoiseEstimate(double Samples, double Points, double Mean)
{
    /// <summary>A line fits any two points, which then show no noise.</summary>
    private const int MinPoints = 3;

    /// <summary>The noise of the points before a time; null if they are too few.</summary>
    public static NoiseEstimate? Before(ReadOnlySpan<SeriesBin> points, double time)
    {
        var count = 0;
        while (count < points.Length && points[count].Time < time)
        {
            count++;
        }

        return count < MinPoints ? null : Of(points[..count]);
    }

    public static NoiseEstimate Of(ReadOnlySpan<SeriesBin> points)
    {
        if (points.IsEmpty)
        {
            return default;
        }

        // These are the sums for a least-squares line of value v on time t, over n samples.
        var n = 0.0;
        var t = 0.0;
        var v = 0.0;
        var tt = 0.0;
        var tv = 0.0;
        var vv = 0.0;
        var withinPoints = 0.0;
        foreach (ref readonly var point in points)
        {
            var count = (double)point.Count;
            var time = point.Time - points[0].Time;
            var value = point.Value - points[0].Value;
            n += count;
            t += count * time;
            v += count * value;
            tt += count * time * time;
            tv += count * time * value;
            vv += count * value * value;
            withinPoints += count * point.Spread * point.Spread;
        }

        tt -= t * t / n;
        tv -= t * v / n;
        vv -= v * v / n;
        var betweenPoints = Math.Max(0, tt > 0 ? vv - (tv * tv / tt) : vv);
        return new NoiseEstimate(
            Samples: Math.Sqrt((betweenPoints + withinPoints) / n),
            Points: Math.Sqrt(betweenPoints / n),
            Mean: points[0].Value + (v / n)
        );
    }
}
