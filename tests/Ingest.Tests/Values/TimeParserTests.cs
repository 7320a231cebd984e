using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Values;

public class TimeParserTests
{
    [Theory]
    [InlineData("2026-02-13T15:04:05Z")]
    [InlineData("2026-02-13 15:04:05.000000000")]
    [InlineData("2026-02-13T18:34:05+03:30")]
    [InlineData("2026-02-13 10:04:05 -0500 EST")]
    [InlineData("2026-02-13 17:04:05 GMT+2")]
    [InlineData("2026/2/13 15:04:05 UTC")]
    [InlineData("2026年2月13日 15:04:05")]
    [InlineData("20260213T150405Z")]
    [InlineData("20260213150405")]
    [InlineData("2026-044T15:04:05")]
    [InlineData("2026:044:15:04:05,0")]
    [InlineData("2026/044-15:04:05")]
    [InlineData("13.02.2026 15:04:05")]
    [InlineData("13/02/26 15.04.05")]
    [InlineData("2/13/2026, 3:04:05\u202FPM")]
    [InlineData("13-Feb-2026 3:04:05 p.m.")]
    [InlineData("Fri, 13 Feb 2026 15:04:05 GMT")]
    [InlineData("February 13th, 2026 15:04:05")]
    [InlineData("1770995045")]
    [InlineData("1770995045000")]
    [InlineData("1770995045000000")]
    [InlineData("1770995045000000000")]
    [InlineData("1.770995045e9")]
    [InlineData("1,770,995,045")]
    [InlineData("46066.6278356481")]
    [InlineData("46066,6278356481")]
    public void Spellings_of_one_instant_agree(string text) => Assert.Equal("2026-02-13T15:04:05Z", Read(text));

    [Theory]
    [InlineData("1770995045123456789", "2026-02-13T15:04:05.1234567Z")]
    [InlineData("1770995045.000001", "2026-02-13T15:04:05.000001Z")]
    [InlineData("2016-12-31T23:59:60Z", "2016-12-31T23:59:59.9999999Z")]
    [InlineData("2026-02-13T24:00:00", "2026-02-14T00:00:00Z")]
    [InlineData("2026-02-13 12:30 AM", "2026-02-13T00:30:00Z")]
    [InlineData("01.02.2026", "2026-02-01T00:00:00Z")]
    [InlineData("2024-366", "2024-12-31T00:00:00Z")]
    [InlineData("01/02/2026", "DayOrMonth")]
    [InlineData("2026-366", "Unreadable")]
    [InlineData("2026-02-30", "Unreadable")]
    [InlineData("26-02-13", "Unreadable")]
    [InlineData("2026-02-13 25:00", "Unreadable")]
    [InlineData("2026-02-13 15:04 CST", "Unreadable")]
    [InlineData("15:04:05", "Unreadable")]
    [InlineData("250", "UnknownUnit")]
    [InlineData("1.771E+09", "DigitsLost")]
    public void Edge_cases_are_exact_or_refused(string text, string expected) => Assert.Equal(expected, Read(text));

    [Fact]
    public void Options_settle_what_a_time_cannot_show()
    {
        Assert.Equal("2026-01-02T00:00:00Z", Read("01/02/2026", new(TimeZoneInfo.Utc, DateOrder.MonthFirst)));
        Assert.Equal("Unreadable", Read("13/02/2026", new(TimeZoneInfo.Utc, DateOrder.MonthFirst)));
        Assert.Equal("1970-01-11T10:00:00Z", Read("250", new(TimeZoneInfo.Utc, unit: TimeUnit.H)));
    }

    [Fact]
    public void The_repeated_hour_follows_the_rows_and_the_skipped_hour_is_refused()
    {
        var parser = new TimeParser(Zones.Find("Europe/Berlin")) { HasOneWriter = true };
        Assert.Equal(
            ["24T23:50", "25T00:10", "25T00:50", "25T01:10", "25T01:50", "25T02:10"],
            "01:50 02:10 02:50 02:10 02:50 03:10".Split(' ').Select(clock => Read($"2026-10-25 {clock}", parser)[8..16])
        );
        Assert.Equal("SkippedHour", Read("2026-03-29 02:30", parser));
    }

    [Theory]
    [InlineData("838", "1990-09-11T08:38:00Z")]
    [InlineData("5", "1990-09-11T00:05:00Z")]
    [InlineData("2400", "1990-09-12T00:00:00Z")]
    [InlineData("8:38:07 PM", "1990-09-11T20:38:07Z")]
    [InlineData("2401", null)]
    [InlineData("875", null)]
    public void A_time_of_day_may_stand_in_its_own_cell(string clock, string? expected) =>
        Assert.Equal(
            expected,
            new TimeParser(TimeZoneInfo.Utc).Read("1990-09-11 00:00:00", clock, out var time) == TimeFault.None
                ? DisplayText.Iso(time)
                : null
        );

    private static string Read(string text, TimeParser parser = null)
    {
        if (
            (parser ?? new(TimeZoneInfo.Utc) { HasOneWriter = true }).Read(text, out var time) is var fault
            && fault == TimeFault.None
        )
        {
            return DisplayText.Iso(time);
        }

        return fault.ToString();
    }
}
