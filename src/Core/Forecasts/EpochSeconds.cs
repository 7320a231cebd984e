namespace Sparewatch.Core.Forecasts;

/// <summary>Times as seconds since the year 1, so that "never" can be infinity and no sum overflows.</summary>
internal static class EpochSeconds
{
    private static readonly double MaxSeconds = Of(DateTime.MaxValue) - 1;

    public static double Of(DateTime time) => time.Ticks / (double)TimeSpan.TicksPerSecond;

    /// <summary>Rounds to the millisecond, and gives <see cref="DateTime.MaxValue"/> for never.</summary>
    public static DateTime ToTime(double seconds)
    {
        if (seconds < MaxSeconds)
        {
            var milliseconds = (long)Math.Round(Math.Max(seconds, 0) * TimeSpan.MillisecondsPerSecond);
            return new DateTime(milliseconds * TimeSpan.TicksPerMillisecond, DateTimeKind.Utc);
        }

        return DateTime.MaxValue;
    }

    /// <summary>Null when the time lies beyond the horizon.</summary>
    public static DateTime? Within(double seconds, double horizon) =>
        seconds <= horizon && seconds < MaxSeconds ? ToTime(seconds) : null;

    /// <summary>Null when even the 5% time lies beyond the horizon.</summary>
    public static Quantiles? Within(in CrossingDistribution distribution, double horizon)
    {
        if (Within(distribution.Early, horizon) is { } early)
        {
            return new Quantiles(early, Within(distribution.Median, horizon), Within(distribution.Late, horizon));
        }

        return null;
    }
}
