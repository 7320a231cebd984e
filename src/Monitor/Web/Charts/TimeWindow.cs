namespace Sparewatch.Monitor.Web.Charts;

/// <summary>The stretch of time that a chart shows. It follows the clock unless the operator has zoomed.</summary>
public sealed record TimeWindow
{
    // No chart reaches outside these, so no sum of times overflows.
    private static readonly DateTime MinTime = new(1900, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly DateTime MaxTime = new(3000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Leaves the range to the chart.</summary>
    internal static TimeWindow Auto { get; } = new();

    internal static TimeWindow All { get; } = new() { Last = TimeSpan.MaxValue };

    /// <summary>The length of a window that ends now.</summary>
    internal TimeSpan? Last { get; init; }

    /// <summary>The range that the operator has zoomed to.</summary>
    internal (DateTime From, DateTime To)? Fixed { get; private init; }

    /// <summary>Whether the chart begins where its data does.</summary>
    internal bool FitsData => this == Auto || this == All;

    /// <summary>Zooms to two shares of a range, which may lie outside 0 to 1. It shows at least a second.</summary>
    internal static TimeWindow Within((DateTime From, DateTime To) range, double start, double end)
    {
        long TicksAt(double share) =>
            (long)Math.Clamp(range.From.Ticks + ((range.To - range.From).Ticks * share), MinTime.Ticks, MaxTime.Ticks);

        var from = new DateTime(TicksAt(start), DateTimeKind.Utc);
        var to = new DateTime(Math.Max(TicksAt(end), from.Ticks + TimeSpan.TicksPerSecond), DateTimeKind.Utc);
        return new TimeWindow { Fixed = (from, to) };
    }

    /// <param name="auto">The chart's own choice. "All" ends where that does.</param>
    internal (DateTime From, DateTime To) Range(DateTime now, (DateTime From, DateTime To) auto)
    {
        if (Fixed is { } zoomed)
        {
            return zoomed;
        }

        if (Last is not { } length)
        {
            return auto;
        }

        return this == All ? (MinTime, auto.To) : (now - length, now);
    }

    /// <summary>Leaves out the empty time before the first datum. It keeps a minute, or a day with no data.</summary>
    internal (DateTime From, DateTime To) Fit((DateTime From, DateTime To) range, DateTime? first, DateTime now)
    {
        if (!FitsData)
        {
            return range;
        }

        var start = first ?? now.AddDays(-1);
        var latestStart = now.AddMinutes(-1);
        return (start <= latestStart ? start : latestStart, range.To);
    }
}
