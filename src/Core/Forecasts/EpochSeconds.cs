namespace Sparewatch.Core.Forecasts;

/// <summary>Times as seconds since the year 1, so that "never" can be infinity and no sum overflows.</summary>
internal static class EpochSeconds
{
    private static readonly double End = Of(DateTime.MaxValue) - 1;

    public static double Of(DateTime time) => time.Ticks / (double)TimeSpan.TicksPerSecond;

    /// <summary>To the millisecond; <see cref="DateTime.MaxValue"/> for never.</summary>
    public static DateTime ToTime(double seconds)
    {
        if (seconds < End)
        {
            return new((long)Math.Round(Math.Max(seconds, 0) * 1000) * TimeSpan.TicksPerMillisecond, DateTimeKind.Utc);
        }

        return DateTime.MaxValue;
    }

    public static DateTime? Within(double seconds, double horizon) =>
        seconds <= horizon && seconds < End ? ToTime(seconds) : null;

    /// <summary>Null when even the 5% time lies beyond the horizon.</summary>
    public static Quantiles? Within(in CrossingDistribution odds, double horizon)
    {
        if (Within(odds.Early, horizon) is { } early)
        {
            return new(early, Within(odds.Median, horizon), Within(odds.Late, horizon));
        }

        return null;
    }
}
