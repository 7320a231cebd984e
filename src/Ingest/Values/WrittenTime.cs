using System.Globalization;
using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Values;

/// <summary>A date and time as it is written, before its zone and its order of day and month are known.</summary>
/// <remarks>
/// The text is read once from left to right: the date, an optional time of day, and an optional zone. The number of
/// digits at the start shows the date's form. <see cref="TimeParser"/> checks the date against the calendar.
/// </remarks>
internal struct WrittenTime
{
    /// <summary>A two-digit year from 57 on is in the 1900s. Two-line orbital elements use the same rule.</summary>
    private const int FirstShortYearOf1900s = 57;

    private const int MinAbbreviationLetters = 3;

    private static readonly string[] Months = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames[..12];
    private static readonly string[] Weekdays = CultureInfo.InvariantCulture.DateTimeFormat.DayNames;

    public int Year;

    /// <summary>Zero when <see cref="Day"/> is the day of the year.</summary>
    public int Month;

    public int Day;

    /// <summary>Whether <see cref="Day"/> is only the first number written, and could as well be the month.</summary>
    public bool IsOrderAmbiguous;

    /// <summary>
    /// Whether the date starts with two digits and ends with a year of two, so that it may be the other way round.
    /// </summary>
    public bool CouldBeYearFirst;

    public long TimeOfDayTicks;

    public TimeSpan? Offset;

    /// <summary>The order of day and month, if a number above 12 proves it.</summary>
    public readonly DateOrder? ProvenOrder =>
        this switch
        {
            { IsOrderAmbiguous: true, Day: > 12 and <= 31, Month: <= 12 } => DateOrder.DayFirst,
            { IsOrderAmbiguous: true, Month: > 12 and <= 31, Day: <= 12 } => DateOrder.MonthFirst,
            _ => null,
        };

    /// <param name="order">Only year-first matters here. It makes the 26 of 26.01.31 the year.</param>
    public static bool TryRead(ReadOnlySpan<char> text, out WrittenTime time, DateOrder? order = null)
    {
        time = default;
        var cursor = new TextCursor(text);
        if (!time.ReadDate(ref cursor, order))
        {
            return false;
        }

        cursor.Skip("T t,_-:/\u00A0");
        if (
            char.IsAsciiDigit(cursor.Next)
            && !WrittenClock.TryRead(ref cursor, followsDate: true, out time.TimeOfDayTicks)
        )
        {
            return false;
        }

        return time.ReadZone(ref cursor);
    }

    private bool ReadDate(ref TextCursor cursor, DateOrder? order)
    {
        var word = cursor.TakeWord();
        if (NumberOfName(Weekdays, word) > 0)
        {
            cursor.Skip(" ,.");
            word = cursor.TakeWord();
        }

        if (word.IsEmpty)
        {
            return ReadNumberFirstDate(ref cursor, order);
        }

        // The month's name comes first, as in Jan 31st, 2026.
        Month = NumberOfName(Months, word);
        cursor.Skip(" .-/");
        Day = cursor.TakeNumber(out var dayDigits);
        cursor.SkipOrdinal();
        return Month > 0 && dayDigits is 1 or 2 && ReadTrailingYear(ref cursor);
    }

    private bool ReadNumberFirstDate(ref TextCursor cursor, DateOrder? order)
    {
        var first = cursor.TakeNumber(out var firstDigits);
        if (firstDigits == "yyyyDDD".Length)
        {
            Year = first / 1000;
            Day = first % 1000;
            return true;
        }

        if (firstDigits == "yyyyMMdd".Length)
        {
            Year = first / 10000;
            Month = first / 100 % 100;
            Day = first % 100;
            return Month > 0;
        }

        cursor.SkipOrdinal();
        var separator = cursor.Next;
        cursor.Skip("-/.: 年");
        var monthName = cursor.TakeWord();
        var secondDigits = 0;
        var second = monthName.IsEmpty ? cursor.TakeNumber(out secondDigits) : NumberOfName(Months, monthName);
        var isYearFirst = firstDigits == "yyyy".Length;
        if (isYearFirst && secondDigits == "DDD".Length)
        {
            Year = first;
            Day = second;
            return true;
        }

        Month = second;
        if (Month == 0 || secondDigits > 2)
        {
            return false;
        }

        if (isYearFirst || (firstDigits == 2 && order == DateOrder.YearFirst))
        {
            Year = isYearFirst ? first : FullYear(first);
            cursor.Skip("-/.: 月");
            Day = cursor.TakeNumber(out var dayDigits);
            cursor.Skip("日.");
            return dayDigits is 1 or 2;
        }

        // Dates with dots are written day first everywhere.
        Day = first;
        IsOrderAmbiguous = monthName.IsEmpty && separator != '.';
        var looksLikeDate = firstDigits is 1 or 2 && (!monthName.IsEmpty || separator is '/' or '.' or '-' or ' ');
        var lengthBeforeYear = cursor.Rest.Length;
        if (!looksLikeDate || !ReadTrailingYear(ref cursor))
        {
            return false;
        }

        // With dashes or spaces and a short year, as in 01-02-03, even the year's place is unknown.
        var hasShortYear = lengthBeforeYear - cursor.Rest.Length < "-yyyy".Length;
        CouldBeYearFirst = hasShortYear && firstDigits == 2;
        return !(IsOrderAmbiguous && separator is '-' or ' ' && hasShortYear);
    }

    private static int FullYear(int shortYear) => shortYear + (shortYear < FirstShortYearOf1900s ? 2000 : 1900);

    private bool ReadTrailingYear(ref TextCursor cursor)
    {
        cursor.Skip("-/., ");
        Year = cursor.TakeNumber(out var digits);
        if (digits == 2)
        {
            Year = FullYear(Year);
        }

        // A number before a colon is an hour, so the date has no year.
        return digits is 2 or 4 && cursor.Next != ':';
    }

    private bool ReadZone(ref TextCursor cursor)
    {
        cursor.Skip(" ");
        var word = cursor.TakeWord();
        if (!word.IsEmpty)
        {
            Offset = TimeSpan.Zero;
            if (word is not ("Z" or "z" or "UTC" or "utc" or "GMT" or "UT"))
            {
                return false;
            }
        }

        return cursor.Next is '+' or '-' ? ReadOffset(ref cursor) : cursor.Rest.IsEmpty;
    }

    private bool ReadOffset(ref TextCursor cursor)
    {
        var sign = cursor.Take() == '-' ? -1 : 1;
        var number = cursor.TakeNumber(out var digits);
        cursor.Skip(":");
        var runsTogether = digits == "HHmm".Length;
        var hours = runsTogether ? number / 100 : number;
        var minutes = runsTogether ? number % 100 : cursor.TakeNumber(out _);
        if (digits is not (1 or 2 or 4) || hours > Zones.MaxOffsetHours || minutes > 59)
        {
            return false;
        }

        Offset = sign * new TimeSpan(hours, minutes, 0);

        // A zone's name may follow the offset. It adds nothing, so it is not read.
        return cursor.Rest is [] or [' ' or '[', ..];
    }

    /// <summary>Returns the number, from 1, of the name that this word abbreviates, or 0 for none.</summary>
    private static int NumberOfName(string[] names, ReadOnlySpan<char> word)
    {
        if (word.Length < MinAbbreviationLetters)
        {
            return 0;
        }

        for (var i = 0; i < names.Length; i++)
        {
            if (names[i].AsSpan().StartsWith(word, StringComparison.OrdinalIgnoreCase))
            {
                return i + 1;
            }
        }

        return 0;
    }
}
