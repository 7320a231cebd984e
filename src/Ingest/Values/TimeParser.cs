using System.Globalization;
using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Values;

internal enum TimeFault
{
    None,
    Unreadable,
    DayOrMonth,
    UnknownUnit,
    DigitsLost,
    SkippedHour,
}

/// <summary>Reads a time in any usual spelling as UTC: ISO 8601, day of the year, local dates, epoch counts and spreadsheet days.</summary>
/// <param name="zone">The zone of times that name none.</param>
/// <param name="unit">What numbers count. Without it their size decides, which it does for any time from 1973 on.</param>
internal sealed class TimeParser(TimeZoneInfo zone, DateOrder? order = null, TimeUnit? unit = null)
{
    private static readonly DateTime SpreadsheetEpoch = new(1899, 12, 30);

    private bool _sawSmallNumber;
    private int _direction;

    public DateOrder? Order { get; set; } = order;

    /// <summary>Whether the times come from one writer, so that one of them can settle how to read the rest.</summary>
    public bool OneWriter { get; init; }

    /// <summary>Settles the hour that occurs twice when clocks go back: the nearer reading is taken, unless it turns a file's order round.</summary>
    public DateTime Near { get; set; }

    /// <summary>Told of each reading that rests on an assumption.</summary>
    public Action<string>? Assumed { get; init; }

    /// <summary>The order that a date proves by a day above 12, if it does.</summary>
    public static DateOrder? OrderShownBy(ReadOnlySpan<char> text) =>
        WrittenTime.TryRead(text, out var written) ? written.OrderShown : null;

    /// <param name="unitSetting">What the user sets to give the unit, as an option or a model key.</param>
    /// <param name="orderSetting">Likewise for the order of day and month.</param>
    public static string Explain(TimeFault fault, ReadOnlySpan<char> text, string unitSetting, string orderSetting) =>
        fault switch
        {
            _ when text.IsEmpty => "the time is missing",
            TimeFault.DayOrMonth =>
                $"day and month cannot be told apart in '{Excerpt.Of(text)}'; set {orderSetting} to day-first or month-first",
            TimeFault.UnknownUnit =>
                $"the time {Excerpt.Of(text)} is too small to count from 1970; if it does, set {unitSetting}",
            TimeFault.DigitsLost =>
                $"the time {Excerpt.Of(text)} has lost its last digits, as happens in a spreadsheet; export it again in full",
            TimeFault.SkippedHour =>
                $"the time '{Excerpt.Of(text)}' does not exist in this zone, whose clocks went forward then",
            _ => $"'{Excerpt.Of(text)}' is not a time; write it like 2026-01-31T12:00:00Z",
        };

    public TimeFault Read(ReadOnlySpan<char> text, out DateTime time)
    {
        time = default;
        text = text.Trim();
        if (IsCount(text))
        {
            return ReadCount(text, out time);
        }

        return WrittenTime.TryRead(text, out var written) ? Settle(written, out time) : TimeFault.Unreadable;
    }

    /// <summary>Reads a date with its time of day from another cell, where 838 is 08:38.</summary>
    public TimeFault Read(ReadOnlySpan<char> date, ReadOnlySpan<char> clock, out DateTime time)
    {
        time = default;
        clock = clock.Trim();
        var utc = clock.EndsWith('Z');
        if (
            !WrittenTime.TryRead(date.Trim(), out var written)
            || !WrittenTime.TryReadClock(clock.TrimEnd('Z'), out written.TimeOfDay)
        )
        {
            return TimeFault.Unreadable;
        }

        written.Offset = utc ? TimeSpan.Zero : written.Offset;
        return Settle(written, out time);
    }

    public TimeFault Read(decimal count, out DateTime time)
    {
        time = default;

        // A column that counts up from zero must not turn into dates on reaching the spreadsheet range.
        _sawSmallNumber |= count < 20_000;
        var counted = unit
            ?? count switch
            {
                < 80_000 when OneWriter && !_sawSmallNumber => TimeUnit.Spreadsheet,
                < 1e8m => (TimeUnit?)null,
                < 1e11m => TimeUnit.S,
                < 1e14m => TimeUnit.Ms,
                < 1e17m => TimeUnit.Us,
                _ => TimeUnit.Ns,
            };
        if (counted is null)
        {
            return TimeFault.UnknownUnit;
        }

        var ticks = Math.Clamp(count, -1e15m, counted <= TimeUnit.Ms ? 1e20m : 1e12m) * TicksIn(counted.Value);
        if (ticks is < -2e16m or > 2e18m)
        {
            return TimeFault.Unreadable;
        }

        if (counted != TimeUnit.Spreadsheet)
        {
            Near = time = DateTime.UnixEpoch.AddTicks((long)ticks);
            return TimeFault.None;
        }

        if (unit is null)
        {
            Assumed?.Invoke("times such as 46023.5 are read as a spreadsheet's days; if they are not, set --time-unit");
        }

        return FromLocal(
            SpreadsheetEpoch.AddTicks(
                (long)Math.Round(ticks / TimeSpan.TicksPerMillisecond) * TimeSpan.TicksPerMillisecond
            ),
            out time
        );
    }

    private static decimal TicksIn(TimeUnit unit) =>
        unit switch
        {
            TimeUnit.Ns => 0.01m,
            TimeUnit.Us => TimeSpan.TicksPerMicrosecond,
            TimeUnit.Ms => TimeSpan.TicksPerMillisecond,
            TimeUnit.S => TimeSpan.TicksPerSecond,
            TimeUnit.Min => TimeSpan.TicksPerMinute,
            TimeUnit.H => TimeSpan.TicksPerHour,
            _ => TimeSpan.TicksPerDay,
        };

    /// <summary>Whether this is a number, and not a date run together as 20260131 or 20260131120000.</summary>
    private bool IsCount(ReadOnlySpan<char> text)
    {
        if (text.Length > 4 && text[4] is '-' or '/')
        {
            return false;
        }

        var runTogether =
            unit is null
            && text.Length is 7 or 8 or 12 or 14
            && text is ['1', '9', ..] or ['2', '0', ..]
            && !text.ContainsAnyExceptInRange('0', '9');
        return !runTogether && NumberText.TryRead(text, out var number) && number.Length == text.Length;
    }

    private TimeFault ReadCount(ReadOnlySpan<char> text, out DateTime time)
    {
        time = default;
        NumberText.TryRead(text, out var number);
        if (Math.Abs(number.Value) > 1e20)
        {
            return TimeFault.Unreadable;
        }

        if (number.Value >= 1e8 && text.IndexOf('E') is > 0 and < 8)
        {
            return TimeFault.DigitsLost;
        }

        var exact = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var count);
        return Read(exact ? count : (decimal)number.Value, out time);
    }

    private TimeFault Settle(WrittenTime written, out DateTime time)
    {
        time = default;
        var year = written.Year;
        var month = written.Month;
        var day = written.Day;
        if (written.OrderIsOpen && day != month)
        {
            var shown = Order ?? written.OrderShown;
            Order = OneWriter ? shown : Order;
            if (shown is null)
            {
                return day <= 12 && month <= 12 ? TimeFault.DayOrMonth : TimeFault.Unreadable;
            }

            (month, day) = shown == DateOrder.DayFirst ? (month, day) : (day, month);
        }

        var dayOfYear = written.Month == 0;
        if (
            year is < 1900 or > 9000
            || day < 1
            || (!dayOfYear && month is < 1 or > 12)
            || day
                > (
                    dayOfYear
                        ? DateTime.IsLeapYear(year)
                            ? 366
                            : 365
                        : DateTime.DaysInMonth(year, month)
                )
        )
        {
            return TimeFault.Unreadable;
        }

        var local = new DateTime(year, dayOfYear ? 1 : month, 1).AddTicks(
            ((day - 1) * TimeSpan.TicksPerDay) + written.TimeOfDay
        );
        if (written.Offset is not { } offset)
        {
            return FromLocal(local, out time);
        }

        Near = time = DateTime.SpecifyKind(local - offset, DateTimeKind.Utc);
        return TimeFault.None;
    }

    private TimeFault FromLocal(DateTime local, out DateTime time)
    {
        time = DateTime.SpecifyKind(local, DateTimeKind.Utc);
        if (!ReferenceEquals(zone, TimeZoneInfo.Utc))
        {
            if (zone.IsInvalidTime(local))
            {
                return TimeFault.SkippedHour;
            }

            time -= zone.IsAmbiguousTime(local) ? NearerOffset(local) : zone.GetUtcOffset(local);
        }

        _direction = time == Near ? _direction : time.CompareTo(Near);
        Near = time;
        return TimeFault.None;
    }

    private TimeSpan NearerOffset(DateTime local)
    {
        Assumed?.Invoke(
            $"some times fall in the hour that {zone.Id} repeats when its clocks go back; the order of the rows decides which is meant"
        );
        return zone.GetAmbiguousTimeOffsets(local)
            .MinBy(offset =>
                (OneWriter && (local - offset).CompareTo(Near) == -_direction, (local - offset - Near).Duration())
            );
    }
}
