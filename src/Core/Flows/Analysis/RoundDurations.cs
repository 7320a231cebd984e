namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Durations that a person would write, each at most twice the one before.</summary>
internal static class RoundDurations
{
    public static IReadOnlyList<TimeSpan> Rising { get; } =
    [
        .. new[] { 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700 }.Select(count =>
            TimeSpan.FromMilliseconds(count)
        ),
        .. new[] { 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 45 }.Select(count => TimeSpan.FromSeconds(count)),
        .. new[] { 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 45 }.Select(count => TimeSpan.FromMinutes(count)),
        .. new[] { 1, 1.5, 2, 3, 4, 6, 8, 12, 18 }.Select(count => TimeSpan.FromHours(count)),
        .. new[] { 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 45, 60, 90, 120, 180 }.Select(count =>
            TimeSpan.FromDays(count)
        ),
    ];
}
