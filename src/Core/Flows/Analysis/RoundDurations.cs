namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Durations that a person would write, each at most twice the one before.</summary>
internal static class RoundDurations
{
    private static readonly int[] Milliseconds = [1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700];
    private static readonly double[] SecondsOrMinutes = [1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 45];
    private static readonly double[] Hours = [1, 1.5, 2, 3, 4, 6, 8, 12, 18];
    private static readonly double[] Days = [1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 45, 60, 90, 120, 180];

    public static IReadOnlyList<TimeSpan> Rising { get; } =
    [
        .. Milliseconds.Select(count => TimeSpan.FromMilliseconds(count)),
        .. SecondsOrMinutes.Select(TimeSpan.FromSeconds),
        .. SecondsOrMinutes.Select(TimeSpan.FromMinutes),
        .. Hours.Select(TimeSpan.FromHours),
        .. Days.Select(TimeSpan.FromDays),
    ];
}
