using System.Globalization;
using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Values;

/// <summary>Why a time cannot be read.</summary>
internal enum TimeFault
{
    None,
    Unreadable,
    DayOrMonth,
    UnknownUnit,
    DigitsLost,
    SkippedHour,
}

/// <summary>Reads a time as UTC: ISO 8601, day of the year, local dates, epoch counts and spreadsheet days.</summary>
/// <remarks>
/// A text is either a count, such as 1767225600, or a written date. Without a given unit, a count's size shows its
/// unit, for any time from 1973 on. The parser remembers earlier times to resolve what one time leaves ambiguous: the
/// order of day and month, and the hour that repeats when clocks go back.
/// </remarks>
/// <param name="zone">The zone of times that name none.</param>
/// <param name="order">The order of day and month, if the user has given it.</param>
/// <param name="unit">The unit of counts, if the user has given it.</param>
internal sealed class TimeParser(TimeZoneInfo zone, DateOrder? order = null, TimeUnit? unit = null)
{
    // Counts in this range may be a spreadsheet's days, from 1954 to 2119.
    private const decimal MinSpreadsheetDays = 20_000;
    private const decimal MaxSpreadsheetDays = 80_000;

    // Each of these is the same instant in March 1973, so the ranges of the units do not overlap.
    private const decimal MinEpochSeconds = 1e8m;
    private const decimal MinEpochMilliseconds = 1e11m;
    private const decimal MinEpochMicroseconds = 1e14m;
    private const decimal MinEpochNanoseconds = 1e17m;

    // Counts are held within these bounds so that turning them into ticks cannot overflow a decimal.
    private const decimal MinCount = -1e15m;
    private const decimal MaxCount = 1e20m;
    private const decimal MaxCountOfLongUnits = 1e12m;

    // From 1970 these reach the years 1906 and 8307, well within what DateTime holds.
    private const decimal MinTicksFromEpoch = -2e16m;
    private const decimal MaxTicksFromEpoch = 2e18m;

    private const int MinYear = 1900;
    private const int MaxYear = 9000;

    /// <summary>A spreadsheet shortens a long count to a mantissa of this length, as in 1.76723E+12.</summary>
    private const int MaxRoundedMantissaCharacters = 7;

    private static readonly DateTime SpreadsheetEpoch = new(1899, 12, 30);

    private bool _sawSmallCount;

    /// <summary>1 when the last local times ran forwards, -1 when they ran backwards, and 0 at first.</summary>
    private int _direction;

    public DateOrder? Order { get; set; } = order;

    /// <summary>Whether all times come from one writer, so that one of them can show how to read the rest.</summary>
    public bool HasOneWriter { get; init; }

    /// <summary>
    /// The last time read, unless the caller sets another. In the hour that repeats when clocks go back, the reading
    /// nearer to this time is taken, unless that would reverse the order of a file's rows.
    /// </summary>
    public DateTime ReferenceTime { get; set; }

    /// <summary>Whether any time so far has named no zone, and so was taken to be in the parser's.</summary>
    public bool HasAssumedZone { get; private set; }

    /// <summary>Receives a warning for each reading that rests on an assumption.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>Returns the order of day and month, if a day above 12 proves it.</summary>
    public static DateOrder? OrderProvenBy(ReadOnlySpan<char> text) =>
        WrittenTime.TryRead(text, out var written) ? written.ProvenOrder : null;

    /// <summary>Words a fault for the user.</summary>
    /// <param name="unitSetting">The option or model key that gives the unit of counts.</param>
    /// <param name="orderSetting">The option or model key that gives the order of day and month.</param>
    public static string Explain(TimeFault fault, ReadOnlySpan<char> text, string unitSetting, string orderSetting) =>
        fault switch
        {
            _ when text.IsEmpty => "the time is missing",
            TimeFault.DayOrMonth => $"day and month cannot be told apart in '{Excerpt.Of(text)}'; "
                + $"set {orderSetting} to day-first or month-first",
            TimeFault.UnknownUnit =>
                $"the time {Excerpt.Of(text)} is too small to count from 1970; if it does, set {unitSetting}",
            TimeFault.DigitsLost =>
                $"the time {Excerpt.Of(text)} has lost its last digits, as happens in a spreadsheet; "
                    + "export it again in full",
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

        return WrittenTime.TryRead(text, out var written, Order) ? Resolve(written, out time) : TimeFault.Unreadable;
    }

    /// <summary>Reads a date with its time of day from another cell, where 838 is 08:38.</summary>
    public TimeFault Read(ReadOnlySpan<char> date, ReadOnlySpan<char> clock, out DateTime time)
    {
        time = default;
        clock = clock.Trim();
        if (!WrittenTime.TryRead(date.Trim(), out var written, Order))
        {
            return TimeFault.Unreadable;
        }

        if (!WrittenClock.TryRead(clock.TrimEnd('Z'), out written.TimeOfDayTicks))
        {
            return TimeFault.Unreadable;
        }

        if (clock.EndsWith('Z'))
        {
            written.Offset = TimeSpan.Zero;
        }

        return Resolve(written, out time);
    }

    /// <summary>Reads a count since 1970, or a spreadsheet's days.</summary>
    public TimeFault Read(decimal count, out DateTime time)
    {
        time = default;

        // A column that counts up from zero must not turn into dates on reaching the spreadsheet range.
        _sawSmallCount |= count < MinSpreadsheetDays;
        if ((unit ?? InferUnit(count)) is not { } countUnit)
        {
            return TimeFault.UnknownUnit;
        }

        var maxCount = countUnit <= TimeUnit.Ms ? MaxCount : MaxCountOfLongUnits;
        var ticks = Math.Clamp(count, MinCount, maxCount) * TicksIn(countUnit);
        if (ticks is < MinTicksFromEpoch or > MaxTicksFromEpoch)
        {
            return TimeFault.Unreadable;
        }

        if (countUnit != TimeUnit.Spreadsheet)
        {
            time = DateTime.UnixEpoch.AddTicks((long)ticks);
            ReferenceTime = time;
            return TimeFault.None;
        }

        if (unit is null)
        {
            Warn?.Invoke("times such as 46023.5 are read as a spreadsheet's days; if they are not, set --time-unit");
        }

        var milliseconds = (long)Math.Round(ticks / TimeSpan.TicksPerMillisecond);
        return FromLocal(SpreadsheetEpoch.AddTicks(milliseconds * TimeSpan.TicksPerMillisecond), out time);
    }

    private TimeUnit? InferUnit(decimal count) =>
        count switch
        {
            < MaxSpreadsheetDays when HasOneWriter && !_sawSmallCount => TimeUnit.Spreadsheet,
            < MinEpochSeconds => null,
            < MinEpochMilliseconds => TimeUnit.S,
            < MinEpochMicroseconds => TimeUnit.Ms,
            < MinEpochNanoseconds => TimeUnit.Us,
            _ => TimeUnit.Ns,
        };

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
        // Most dates start with a year and a separator, and need no attempt to read a number.
        if (text is [_, _, _, _, '-' or '/', ..])
        {
            return false;
        }

        // The lengths are those of yyyyDDD, yyyyMMdd, yyyyMMddHHmm and yyyyMMddHHmmss.
        var isCompactDate =
            unit is null
            && text.Length is 7 or 8 or 12 or 14
            && text is ['1', '9', ..] or ['2', '0', ..]
            && !text.ContainsAnyExceptInRange('0', '9');
        return !isCompactDate && NumberText.TryRead(text, out var number) && number.Length == text.Length;
    }

    private TimeFault ReadCount(ReadOnlySpan<char> text, out DateTime time)
    {
        time = default;
        NumberText.TryRead(text, out var number);
        if (Math.Abs(number.Value) > (double)MaxCount)
        {
            return TimeFault.Unreadable;
        }

        if (number.Value >= (double)MinEpochSeconds && text.IndexOf('E') is > 0 and <= MaxRoundedMantissaCharacters)
        {
            return TimeFault.DigitsLost;
        }

        var isExact = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var count);
        return Read(isExact ? count : (decimal)number.Value, out time);
    }

    /// <summary>Decides the order of day and month and the zone, and checks the date against the calendar.</summary>
    private TimeFault Resolve(WrittenTime written, out DateTime time)
    {
        time = default;
        var month = written.Month;
        var day = written.Day;
        if (written.IsOrderAmbiguous && day != month)
        {
            var knownOrder = Order is null or DateOrder.YearFirst ? written.ProvenOrder : Order;
            if (knownOrder is null)
            {
                return day <= 12 && month <= 12 ? TimeFault.DayOrMonth : TimeFault.Unreadable;
            }

            if (HasOneWriter)
            {
                Order ??= knownOrder;
            }

            if (knownOrder != DateOrder.DayFirst)
            {
                (month, day) = (day, month);
            }
        }

        var isDayOfYear = written.Month == 0;
        if (!IsOnCalendar(written.Year, month, day, isDayOfYear))
        {
            return TimeFault.Unreadable;
        }

        var firstDay = new DateTime(written.Year, isDayOfYear ? 1 : month, 1);
        var local = firstDay.AddTicks(((day - 1) * TimeSpan.TicksPerDay) + written.TimeOfDayTicks);
        if (written.Offset is not { } offset)
        {
            return FromLocal(local, out time);
        }

        time = DateTime.SpecifyKind(local - offset, DateTimeKind.Utc);
        ReferenceTime = time;
        return TimeFault.None;
    }

    private static bool IsOnCalendar(int year, int month, int day, bool isDayOfYear)
    {
        if (year is < MinYear or > MaxYear || day < 1)
        {
            return false;
        }

        if (isDayOfYear)
        {
            return day <= (DateTime.IsLeapYear(year) ? 366 : 365);
        }

        return month is >= 1 and <= 12 && day <= DateTime.DaysInMonth(year, month);
    }

    private TimeFault FromLocal(DateTime local, out DateTime time)
    {
        HasAssumedZone = true;
        time = DateTime.SpecifyKind(local, DateTimeKind.Utc);
        if (!ReferenceEquals(zone, TimeZoneInfo.Utc))
        {
            if (zone.IsInvalidTime(local))
            {
                return TimeFault.SkippedHour;
            }

            time -= zone.IsAmbiguousTime(local) ? OffsetInRepeatedHour(local) : zone.GetUtcOffset(local);
        }

        if (time != ReferenceTime)
        {
            _direction = time.CompareTo(ReferenceTime);
        }

        ReferenceTime = time;
        return TimeFault.None;
    }

    private TimeSpan OffsetInRepeatedHour(DateTime local)
    {
        Warn?.Invoke(
            $"some times fall in the hour that {zone.Id} repeats when its clocks go back; "
                + "the order of the rows decides which is meant"
        );
        return zone.GetAmbiguousTimeOffsets(local)
            .OrderBy(offset => ReversesRowOrder(local - offset))
            .ThenBy(offset => (local - offset - ReferenceTime).Duration())
            .First();
    }

    private bool ReversesRowOrder(DateTime time) => HasOneWriter && time.CompareTo(ReferenceTime) == -_direction;
}
