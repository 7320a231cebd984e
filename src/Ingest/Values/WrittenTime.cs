using System.Globalization;
using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Values;

/// <summary>The parts of a date and time as they are written, before the zone and the order of day and month are settled.</summary>
internal struct WrittenTime
{
    private static readonly string[] Months = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames[..12];
    private static readonly string[] Weekdays = CultureInfo.InvariantCulture.DateTimeFormat.DayNames;

    public int Year;

    /// <summary>Zero when <see cref="Day"/> is the day of the year.</summary>
    public int Month;

    public int Day;

    /// <summary>Whether <see cref="Day"/> is only the first number written, and could as well be the month.</summary>
    public bool OrderIsOpen;

    public long TimeOfDay;

    public TimeSpan? Offset;

    public readonly DateOrder? OrderShown =>
        this switch
        {
            { OrderIsOpen: true, Day: > 12 and <= 31, Month: <= 12 } => DateOrder.DayFirst,
            { OrderIsOpen: true, Month: > 12 and <= 31, Day: <= 12 } => DateOrder.MonthFirst,
            _ => null,
        };

    public static bool TryRead(ReadOnlySpan<char> text, out WrittenTime time)
    {
        time = default;
        var cursor = new Cursor(text);
        if (!time.ReadDate(ref cursor))
        {
            return false;
        }

        cursor.Skip("T t,_-:/\u00A0");
        if (char.IsAsciiDigit(cursor.Next) && !ReadClock(ref cursor, out time.TimeOfDay))
        {
            return false;
        }

        return time.ReadZone(ref cursor);
    }

    /// <summary>Reads a time of day alone: 8:38, 08:38:00.5, 8:38 PM, or 838 for HHMM.</summary>
    public static bool TryReadClock(ReadOnlySpan<char> text, out long ticks)
    {
        var cursor = new Cursor(text);
        return ReadClock(ref cursor, out ticks) && cursor.Rest.IsEmpty;
    }

    private bool ReadDate(ref Cursor cursor)
    {
        var word = cursor.Word();
        if (IndexIn(Weekdays, word) > 0)
        {
            cursor.Skip(" ,.");
            word = cursor.Word();
        }

        if (!word.IsEmpty)
        {
            Month = IndexIn(Months, word);
            cursor.Skip(" .-/");
            Day = cursor.Number(out var digits);
            cursor.SkipOrdinal();
            return Month > 0 && digits is 1 or 2 && ReadLastYear(ref cursor);
        }

        var first = cursor.Number(out var length);
        if (length is 7 or 8)
        {
            (Year, Month, Day) =
                length == 7 ? (first / 1000, 0, first % 1000) : (first / 10000, first / 100 % 100, first % 100);
            return length == 7 || Month > 0;
        }

        cursor.SkipOrdinal();
        var mark = cursor.Next;
        cursor.Skip("-/.: 年");
        word = cursor.Word();
        var secondLength = 0;
        Month = word.IsEmpty ? cursor.Number(out secondLength) : IndexIn(Months, word);
        if (length == 4 && secondLength == 3)
        {
            Year = first;
            Day = Month;
            Month = 0;
            return true;
        }

        if (Month == 0 || secondLength > 2)
        {
            return false;
        }

        if (length == 4)
        {
            cursor.Skip("-/.: 月");
            (Year, Day) = (first, cursor.Number(out length));
            cursor.Skip("日.");
            return length is 1 or 2;
        }

        // Dates with dots are written day first everywhere. With dashes and a short year, even the year's place is unknown.
        Day = first;
        OrderIsOpen = word.IsEmpty && mark != '.';
        var left = cursor.Rest.Length;
        return length is 1 or 2
            && (!word.IsEmpty || mark is '/' or '.' or '-')
            && ReadLastYear(ref cursor)
            && !(OrderIsOpen && mark == '-' && left - cursor.Rest.Length < 5);
    }

    private bool ReadLastYear(ref Cursor cursor)
    {
        cursor.Skip("-/., ");
        Year = cursor.Number(out var digits);
        Year +=
            digits == 2
                ? Year < 57
                    ? 2000
                    : 1900
                : 0;
        return digits is 2 or 4 && cursor.Next != ':';
    }

    private static bool ReadClock(ref Cursor cursor, out long ticks)
    {
        var hour = cursor.Number(out var digits);
        var minute = 0;
        var second = 0;
        var fraction = 0L;
        var readable = digits is > 0 and <= 6;
        var hasSeconds = digits > 4;
        if (digits <= 2 && cursor.Next is ':' or '.' or 'h')
        {
            var mark = cursor.Take();
            minute = cursor.Number(out digits);
            readable &= digits == 2 || (digits == 1 && mark == ':');
            if (hasSeconds = cursor.Next == mark)
            {
                cursor.Take();
                second = cursor.Number(out digits);
                readable &= digits is 1 or 2;
            }
        }
        else if (!cursor.Rest.TrimStart().EndsWith("M", StringComparison.OrdinalIgnoreCase))
        {
            (hour, minute, second) = hasSeconds
                ? (hour / 10000, hour / 100 % 100, hour % 100)
                : (hour / 100, hour % 100, 0);
        }

        if (hasSeconds && cursor.Next is '.' or ',')
        {
            cursor.Take();
            for (var weight = TimeSpan.TicksPerSecond / 10; char.IsAsciiDigit(cursor.Next); weight /= 10)
            {
                fraction += (cursor.Take() - '0') * weight;
            }
        }

        cursor.Skip(" \u00A0\u202F");
        if (
            cursor.Next is 'A' or 'a' or 'P' or 'p'
            && cursor.Rest is [_, 'M' or 'm', ..] or [_, '.', 'M' or 'm', '.', ..]
        )
        {
            readable &= hour is >= 1 and <= 12;
            hour = (hour % 12) + (cursor.Take() is 'P' or 'p' ? 12 : 0);
            cursor.Skip(".Mm");
        }

        // A leap second has no place on our time line, and becomes the last tick of its minute.
        ticks =
            (((hour * 60L) + minute) * TimeSpan.TicksPerMinute)
            + Math.Min((second * TimeSpan.TicksPerSecond) + fraction, TimeSpan.TicksPerMinute - 1);
        return readable && minute < 60 && second <= 60 && ticks <= TimeSpan.TicksPerDay;
    }

    private bool ReadZone(ref Cursor cursor)
    {
        cursor.Skip(" ");
        var word = cursor.Word();
        if (!word.IsEmpty)
        {
            Offset = TimeSpan.Zero;
            if (word is not ("Z" or "z" or "UTC" or "utc" or "GMT" or "UT"))
            {
                return false;
            }
        }

        if (cursor.Next is not ('+' or '-'))
        {
            return cursor.Rest.IsEmpty;
        }

        var sign = cursor.Take() == '-' ? -1 : 1;
        var number = cursor.Number(out var digits);
        cursor.Skip(":");
        var (hours, minutes) = digits == 4 ? (number / 100, number % 100) : (number, cursor.Number(out _));
        if (digits is not (1 or 2 or 4) || hours > 14 || minutes > 59)
        {
            return false;
        }

        // After an offset, a zone's name adds nothing.
        Offset = sign * new TimeSpan(hours, minutes, 0);
        return cursor.Rest is [] or [' ' or '[', ..];
    }

    /// <summary>The place, from 1, of the name that this word abbreviates; 0 for none.</summary>
    private static int IndexIn(string[] names, ReadOnlySpan<char> word)
    {
        for (var i = 0; word.Length >= 3 && i < names.Length; i++)
        {
            if (names[i].AsSpan().StartsWith(word, StringComparison.OrdinalIgnoreCase))
            {
                return i + 1;
            }
        }

        return 0;
    }

    private ref struct Cursor(ReadOnlySpan<char> text)
    {
        public ReadOnlySpan<char> Rest { get; private set; } = text;

        public readonly char Next => Rest.IsEmpty ? '\0' : Rest[0];

        public char Take()
        {
            var taken = Rest[0];
            Rest = Rest[1..];
            return taken;
        }

        public void Skip(ReadOnlySpan<char> characters)
        {
            while (!Rest.IsEmpty && characters.Contains(Rest[0]))
            {
                Rest = Rest[1..];
            }
        }

        public void SkipOrdinal() =>
            Rest = Rest is ['s', 't', ..] or ['n' or 'r', 'd', ..] or ['t', 'h', ..] ? Rest[2..] : Rest;

        /// <summary>Reads at most eight digits, so that a date run together with its time is split there.</summary>
        public int Number(out int digits)
        {
            var number = 0;
            for (digits = 0; digits < 8 && char.IsAsciiDigit(Next); digits++)
            {
                number = (number * 10) + (Take() - '0');
            }

            return number;
        }

        public ReadOnlySpan<char> Word()
        {
            var start = Rest;
            while (char.IsAsciiLetter(Next))
            {
                Take();
            }

            return start[..^Rest.Length];
        }
    }
}
