using System.Globalization;

namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>Chooses the ticks of a time axis, at round times in UTC.</summary>
internal static class TimeAxis
{
    // This many dates fit side by side under a chart.
    private const int MaxSteps = 8;

    // The first candidate may lie before the range, and both ends may have a tick.
    private const int CandidateCount = MaxSteps + 2;

    private const int MonthsPerYear = 12;
    private const double SecondsPerMonth = 30.4 * TimeSpan.SecondsPerDay;

    private static readonly int[] SecondSteps = [1, 2, 5, 15, 30];
    private static readonly int[] MinuteSteps = [1, 2, 5, 15, 30];
    private static readonly int[] HourSteps = [1, 2, 3, 6, 12];
    private static readonly int[] DaySteps = [1, 2, 4, 7, 14];
    private static readonly int[] MonthSteps = [1, 2, 3, 6, 12, 24, 60, 120, 600, 2400];

    private static readonly TimeSpan[] FixedSteps =
    [
        .. SecondSteps.Select(seconds => TimeSpan.FromSeconds(seconds)),
        .. MinuteSteps.Select(minutes => TimeSpan.FromMinutes(minutes)),
        .. HourSteps.Select(hours => TimeSpan.FromHours(hours)),
        .. DaySteps.Select(days => TimeSpan.FromDays(days)),
    ];

    public static IEnumerable<(DateTime Time, string Label)> Ticks(DateTime from, DateTime to)
    {
        var minStepSeconds = (to - from).TotalSeconds / MaxSteps;
        var step = Array.Find(FixedSteps, candidate => candidate.TotalSeconds >= minStepSeconds);
        var candidates = step > TimeSpan.Zero ? FixedTicks(from, step) : MonthTicks(from, minStepSeconds);
        return candidates.Where(tick => tick.Time >= from && tick.Time <= to);
    }

    private static IEnumerable<(DateTime Time, string Label)> FixedTicks(DateTime from, TimeSpan step)
    {
        var clockFormat = step < TimeSpan.FromMinutes(1) ? "HH:mm:ss" : "HH:mm";
        for (var count = 0; count < CandidateCount; count++)
        {
            var time = new DateTime(((from.Ticks / step.Ticks) + count) * step.Ticks);
            var format = time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : clockFormat;
            yield return (time, time.ToString(format, CultureInfo.InvariantCulture));
        }
    }

    private static IEnumerable<(DateTime Time, string Label)> MonthTicks(DateTime from, double minStepSeconds)
    {
        var step = MonthSteps.FirstOrDefault(months => months * SecondsPerMonth >= minStepSeconds, MonthSteps[^1]);
        var firstMonth = ((from.Year * MonthsPerYear) + from.Month - 1) / step * step;
        for (var count = 0; count < CandidateCount; count++)
        {
            // Months are counted from the year 0, but DateTime begins with the year 1.
            var time = DateTime.MinValue.AddMonths(Math.Max(0, firstMonth + (count * step) - MonthsPerYear));
            yield return (time, time.ToString("yyyy-MM", CultureInfo.InvariantCulture));
        }
    }
}
