namespace Sparewatch.Monitor.Web.Charts;

/// <summary>The stretch of time that a chart shows: one that follows the clock, or one that the operator has zoomed to.</summary>
public sealed record TimeWindow
{
    /// <summary>No chart reaches outside these, so no sum of times overflows.</summary>
    private static readonly DateTime Earliest = new(1900, 1, 1, 0, 0, 0, DateTimeKind.Utc),
        Latest = new(3000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>What the chart thinks best.</summary>
    internal static TimeWindow Auto { get; } = new();

    internal static TimeWindow All { get; } = new() { Last = TimeSpan.MaxValue };

    internal TimeSpan? Last { get; init; }

    internal (DateTime From, DateTime To)? Fixed { get; private init; }

    /// <summary>Whether the chart begins where its data does.</summary>
    internal bool FitsData => this == Auto || this == All;

    /// <summary>The part of a range between two shares of it, which may lie outside 0 to 1. Never under a second.</summary>
    internal static TimeWindow Within((DateTime From, DateTime To) range, double start, double end)
    {
        long TicksAt(double share) =>
            (long)Math.Clamp(range.From.Ticks + ((range.To - range.From).Ticks * share), Earliest.Ticks, Latest.Ticks);
        var from = TicksAt(start);
        var to = TicksAt(end);
        return new()
        {
            Fixed = (
                new DateTime(from, DateTimeKind.Utc),
                new DateTime(Math.Max(to, from + TimeSpan.TicksPerSecond), DateTimeKind.Utc)
            ),
        };
    }

    /// <param name="auto">The chart's own choice. "All" ends where that does.</param>
    internal (DateTime From, DateTime To) Range(DateTime now, (DateTime From, DateTime To) auto) =>
        Fixed
        ?? (
            Last is not { } span ? auto
            : this == All ? (Earliest, auto.To)
            : (now - span, now)
        );

    /// <summary>Leaves out the empty time before the first datum.</summary>
    internal (DateTime From, DateTime To) Fit((DateTime From, DateTime To) range, DateTime? first, DateTime now) =>
        FitsData ? (new[] { first ?? now.AddDays(-1), now.AddMinutes(-1) }.Min(), range.To) : range;
}
