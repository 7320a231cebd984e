using System.Globalization;

namespace Sparewatch.Monitor.Web.Charts;

/// <summary>A chart's upright axis, with round ticks.</summary>
internal sealed class ValueAxis
{
    /// <summary>Smaller probabilities are drawn on the floor.</summary>
    private const double MinChance = 1e-5;

    private readonly bool _chances;

    public ValueAxis(IEnumerable<double> values, bool chances)
    {
        _chances = chances;
        var known = values.Where(double.IsFinite).Select(Scaled).DefaultIfEmpty(chances ? -2 : 0).ToList();
        var low = known.Min();
        var high = known.Max();
        var margin = Math.Max(
            (high - low) * 0.06,
            high == low ? Math.Max(Math.Abs(high) * 0.01, 0.5) : Math.Abs(high) * 1e-12
        );
        (Low, High) = chances
            ? (
                Math.Max(Math.Log10(MinChance), Math.Floor(Math.Min(low, -2) - 0.01)) - 0.05,
                Math.Clamp(Math.Ceiling(high + 0.01), -2, 0.05)
            )
            : (low - margin, high + margin);
    }

    /// <summary>For probabilities, the logarithm; as is <see cref="High"/>.</summary>
    public double Low { get; }

    public double High { get; }

    /// <summary>How far down the chart a value lies, from 0 to 1.</summary>
    public double Down(double value) => (High - Scaled(value)) / (High - Low);

    public IEnumerable<(double Value, string Label)> Ticks()
    {
        var rough = (High - Low) / 6;
        var power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        var step = _chances
            ? Math.Ceiling(rough)
            : power
                * (rough / power) switch
                {
                    <= 1 => 1,
                    <= 2 => 2,
                    <= 5 => 5,
                    _ => 10,
                };
        return Enumerable
            .Range(0, 8)
            .Select(count => ((Math.Ceiling(Low / step) + count) * step) + 0.0)
            .Where(value => value <= High)
            .Select(value =>
                _chances
                    ? (
                        Math.Pow(10, value),
                        string.Create(
                            CultureInfo.InvariantCulture,
                            $"{(value <= Scaled(0) ? "≤" : "")}{Math.Pow(10, value + 2):0.###}%"
                        )
                    )
                    : (value, value.ToString("G7", CultureInfo.InvariantCulture))
            );
    }

    // Telemetry can hold a fill value such as 1.8e308, and the range must stay finite.
    private double Scaled(double value) =>
        _chances ? Math.Log10(Math.Max(value, MinChance)) : Math.Clamp(value, -1e300, 1e300);
}

/// <summary>A chart's ticks in time, at round times in UTC.</summary>
internal static class TimeAxis
{
    private const int MaxTicks = 8;
    private const double Day = 86400,
        Month = 30.4 * Day;

    private static readonly double[] Seconds =
    [
        1,
        2,
        5,
        15,
        30,
        60,
        120,
        300,
        900,
        1800,
        3600,
        7200,
        3 * 3600,
        6 * 3600,
        12 * 3600,
        Day,
        2 * Day,
        4 * Day,
        7 * Day,
        14 * Day,
    ];
    private static readonly int[] Months = [1, 2, 3, 6, 12, 24, 60, 120, 600, 2400];

    public static IEnumerable<(DateTime Time, string Label)> Ticks(DateTime from, DateTime to)
    {
        var least = (to - from).TotalSeconds / MaxTicks;
        var step = (long)(Array.Find(Seconds, seconds => seconds >= least) * TimeSpan.TicksPerSecond);
        var months = Months.FirstOrDefault(count => count * Month >= least, Months[^1]);
        var firstMonth = ((from.Year * 12) + from.Month - 1) / months * months;
        return Enumerable
            .Range(0, MaxTicks + 2)
            .Select(count =>
                step > 0
                    ? new DateTime(((from.Ticks / step) + count) * step)
                    : DateTime.MinValue.AddMonths(Math.Max(0, firstMonth + (count * months) - 12))
            )
            .Where(time => time >= from && time <= to)
            .Select(time => (time, time.ToString(FormatOf(time, step), CultureInfo.InvariantCulture)));
    }

    /// <param name="step">In ticks; 0 for whole months.</param>
    private static string FormatOf(DateTime time, long step) =>
        step switch
        {
            0 => "yyyy-MM",
            _ when time.TimeOfDay == TimeSpan.Zero => "yyyy-MM-dd",
            < TimeSpan.TicksPerMinute => "HH:mm:ss",
            _ => "HH:mm",
        };
}
