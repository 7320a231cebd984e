using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts;

/// <summary>Turns the times at which levels are reached into the levels reached at each time.</summary>
internal static class PredictionBands
{
    private const int Points = 48;
    private const int Levels = 64;

    /// <summary>The fan stops a little past the critical limit: nothing is known of how a ruined unit behaves.</summary>
    private const double Highest = 1.25;

    public static IReadOnlyList<FanPoint> Of(IWearForecast outlook, WearScale gauge, double origin, double until)
    {
        if (until <= outlook.Time || outlook.Level >= 1)
        {
            return [];
        }

        var levels = Enumerable
            .Range(0, Levels + 1)
            .Select(i => double.Lerp(outlook.Level, Highest, (double)i / Levels))
            .ToArray();
        var odds = Array.ConvertAll(levels, outlook.TimeTo);
        var end = Math.Min(until, odds[^1].Late);
        List<FanPoint> fan = [];
        for (var point = 0; point <= Points; point++)
        {
            var time = double.Lerp(outlook.Time, end, (double)point / Points);
            var most = ValueAt(time, each => each.Early);
            var middle = ValueAt(time, each => each.Median);
            var least = ValueAt(time, each => each.Late);
            fan.Add(new(EpochSeconds.ToTime(origin + time), Math.Min(least, most), middle, Math.Max(least, most)));
        }

        return fan;

        double ValueAt(double time, Func<CrossingDistribution, double> quantile)
        {
            var next = Array.FindIndex(odds, each => quantile(each) > time);
            var wear =
                next < 0 ? Highest
                : next == 0 ? levels[0]
                : double.Lerp(
                    levels[next - 1],
                    levels[next],
                    (time - quantile(odds[next - 1])) / (quantile(odds[next]) - quantile(odds[next - 1]))
                );
            return gauge.Value(wear, outlook.Side);
        }
    }
}
