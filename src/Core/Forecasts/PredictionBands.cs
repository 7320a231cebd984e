using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts;

/// <summary>Computes a forecast's fan: the 5%, 50% and 95% values at each time.</summary>
/// <remarks>A forecast says when each level is reached. That is tabulated, and inverted by interpolation.</remarks>
internal static class PredictionBands
{
    // These are fine enough for a smooth chart.
    private const int TimeSteps = 48;
    private const int WearSteps = 64;

    /// <summary>The fan stops a little past the critical limit, since nothing is known beyond it.</summary>
    private const double MaxWear = 1.25;

    /// <param name="origin">The time of the channel's first sample, in <see cref="EpochSeconds"/>.</param>
    /// <param name="until">The end of the fan, in seconds since the origin.</param>
    public static IReadOnlyList<FanPoint> Of(IWearForecast forecast, WearScale scale, double origin, double until)
    {
        if (until <= forecast.Time || forecast.Level >= 1)
        {
            return [];
        }

        var levels = Enumerable
            .Range(0, WearSteps + 1)
            .Select(i => double.Lerp(forecast.Level, MaxWear, (double)i / WearSteps))
            .ToArray();
        var crossings = Array.ConvertAll(levels, forecast.TimeTo);
        var earlyTimes = Array.ConvertAll(crossings, crossing => crossing.Early);
        var medianTimes = Array.ConvertAll(crossings, crossing => crossing.Median);
        var lateTimes = Array.ConvertAll(crossings, crossing => crossing.Late);
        var end = Math.Min(until, lateTimes[^1]);
        List<FanPoint> fan = [];
        for (var step = 0; step <= TimeSteps; step++)
        {
            var time = double.Lerp(forecast.Time, end, (double)step / TimeSteps);
            var fast = scale.Value(WearAt(time, earlyTimes, levels), forecast.Side);
            var median = scale.Value(WearAt(time, medianTimes, levels), forecast.Side);
            var slow = scale.Value(WearAt(time, lateTimes, levels), forecast.Side);
            fan.Add(
                new FanPoint(EpochSeconds.ToTime(origin + time), Math.Min(slow, fast), median, Math.Max(slow, fast))
            );
        }

        return fan;
    }

    /// <param name="times">When each of the levels is reached.</param>
    private static double WearAt(double time, double[] times, double[] levels)
    {
        var next = Array.FindIndex(times, reached => reached > time);
        if (next < 0)
        {
            return MaxWear;
        }

        if (next == 0)
        {
            return levels[0];
        }

        var share = (time - times[next - 1]) / (times[next] - times[next - 1]);
        return double.Lerp(levels[next - 1], levels[next], share);
    }
}
