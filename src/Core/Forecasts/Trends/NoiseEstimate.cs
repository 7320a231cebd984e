using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>How much a channel varies about its straight line, as standard deviations.</summary>
/// <param name="Samples">Of single samples.</param>
/// <param name="Points">Of the points' means, which leaves out what is quick.</param>
/// <param name="Mean">The mean of all the samples.</param>
internal readonly record struct NoiseEstimate(double Samples, double Points, double Mean)
{
    /// <summary>Null with too few points before that time.</summary>
    public static NoiseEstimate? Before(ReadOnlySpan<SeriesBin> points, double time)
    {
        var count = 0;
        while (count < points.Length && points[count].Time < time)
        {
            count++;
        }

        return count < 3 ? null : Of(points[..count]);
    }

    public static NoiseEstimate Of(ReadOnlySpan<SeriesBin> points)
    {
        if (points.IsEmpty)
        {
            return default;
        }

        double n = 0,
            t = 0,
            v = 0,
            tt = 0,
            tv = 0,
            vv = 0,
            within = 0;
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
            within += count * point.Spread * point.Spread;
        }

        tt = tt - (t * t / n);
        tv = tv - (t * v / n);
        vv = vv - (v * v / n);
        var between = Math.Max(0, tt > 0 ? vv - (tv * tv / tt) : vv);
        return new(Math.Sqrt((between + within) / n), Math.Sqrt(between / n), points[0].Value + (v / n));
    }
}
