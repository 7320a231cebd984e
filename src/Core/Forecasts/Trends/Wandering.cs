using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Forecasts a channel that has no trend, but wanders about as far as its limit is away.</summary>
/// <remarks>
/// The usual step between neighbouring points tells wandering from other wide ranges. Noise crosses its whole range in
/// a few steps. A level shift or an excursion has a wide range, but a usual step that would never add up to it.
/// </remarks>
internal static class Wandering
{
    /// <summary>Forty points of noise span about 4.5 usual steps, and seldom this many.</summary>
    private const double MinRangeSteps = 6;

    /// <summary>A random walk of n steps covers about this many times √n usual steps.</summary>
    private const double WalkRangeSteps = 2;

    /// <summary>A walk's range grows with the root of time, so it is this much wider after as long again.</summary>
    private static readonly double RangeGrowth = Math.Sqrt(2);

    /// <returns>Null unless a limit is within the channel's reach.</returns>
    public static Trend? Forecast(ReadOnlySpan<SeriesBin> points, WearScale scale)
    {
        if (points.Length < TrendSearch.MinPoints)
        {
            return null;
        }

        var range = Window.RangeOf(points);
        var usualStep = MedianStep(points);
        var reach = Math.Min(RangeGrowth * range, WalkRangeSteps * Math.Sqrt(points.Length) * usualStep);
        var latest = points[^1].Value;
        var side = NearerSide(latest, scale);
        if (range < MinRangeSteps * usualStep || reach < Math.Abs(scale.Value(1, side) - latest))
        {
            return null;
        }

        var line = ChangePointFit.Of(points);
        return line.Duration > 0 ? new Trend(points, line, scale, side, TrendKind.Wandering) : null;
    }

    private static int NearerSide(double value, WearScale scale)
    {
        var side = value < scale.Envelope.Nominal ? -1 : 1;
        return scale.LimitsOn(side) is null ? -side : side;
    }

    private static double MedianStep(ReadOnlySpan<SeriesBin> points)
    {
        Span<double> steps = stackalloc double[points.Length - 1];
        for (var i = 0; i < steps.Length; i++)
        {
            steps[i] = Math.Abs(points[i + 1].Value - points[i].Value);
        }

        steps.Sort();
        return steps[steps.Length / 2];
    }
}
