using System.Globalization;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Tests.Settings;

public sealed class DailyScheduleTests
{
    [Theory]
    [InlineData("2026-03-28", "01:30 01:00 00:30")]
    [InlineData("2026-10-24", "00:30 01:30 01:30")]
    public void A_time_that_the_clocks_skip_or_repeat_comes_once_a_day(string firstDay, string expectedUtc)
    {
        Assert.SkipUnless(TimeZoneInfo.TryFindSystemTimeZoneById("Europe/Berlin", out var zone), "No time zones.");
        var schedule = new DailySchedule([new TimeOnly(2, 30)], zone);
        var start = DateTime.SpecifyKind(DateTime.Parse(firstDay, CultureInfo.InvariantCulture), DateTimeKind.Utc);

        var moments = Enumerable
            .Range(0, 3 * 24 * 4)
            .Select(quarter => schedule.LastAtOrBefore(start.AddMinutes(15 * quarter)))
            .Where(moment => moment >= start)
            .Distinct();

        Assert.Equal(expectedUtc, string.Join(' ', moments.Select(moment => $"{moment:HH\\:mm}")));
    }
}
