namespace Sparewatch.Ingest.Values;

/// <summary>Reads a time of day: 8:38, 08:38:00.5, 8h38, 08 38 00, 8:38 PM, or 838 for 08:38.</summary>
internal static class WrittenClock
{
    /// <summary>Reads a text that holds a time of day and nothing else.</summary>
    public static bool TryRead(ReadOnlySpan<char> text, out long ticks)
    {
        var cursor = new TextCursor(text);
        return TryRead(ref cursor, followsDate: false, out ticks) && cursor.Rest.IsEmpty;
    }

    public static bool TryRead(ref TextCursor cursor, bool followsDate, out long ticks)
    {
        var first = cursor.TakeNumber(out var digits);
        var hour = first;
        var minute = 0;
        var second = 0;
        var isValid = digits > 0 && digits <= "HHmmss".Length;
        var hasSeconds = digits > "HHmm".Length;
        if (digits <= 2 && StartsWithMinutes(cursor.Rest))
        {
            var separator = cursor.Take();
            minute = cursor.TakeNumber(out digits);
            isValid &= digits == 2 || (digits == 1 && separator is ':' or ' ');
            hasSeconds = cursor.Rest is [var next, >= '0' and <= '9', ..] && next == separator;
            if (hasSeconds)
            {
                cursor.Take();
                second = cursor.TakeNumber(out digits);
                isValid &= digits is 1 or 2;
            }
        }
        else if (
            (digits > 2 || !followsDate) && !cursor.Rest.TrimStart().EndsWith("M", StringComparison.OrdinalIgnoreCase)
        )
        {
            // The digits run together as HHmm or HHmmss. Before AM or PM, and as in 2026-01-31T21, they are the hour.
            var hourAndMinute = hasSeconds ? first / 100 : first;
            hour = hourAndMinute / 100;
            minute = hourAndMinute % 100;
            second = hasSeconds ? first % 100 : 0;
        }

        var fractionTicks = hasSeconds ? ReadFractionTicks(ref cursor) : 0;
        cursor.Skip(" \u00A0\u202F");
        if (StartsWithAmOrPm(cursor.Rest))
        {
            isValid &= hour is >= 1 and <= 12;
            var isAfternoon = cursor.Take() is 'P' or 'p';
            hour = (hour % 12) + (isAfternoon ? 12 : 0);
            cursor.Skip(".Mm");
        }

        // DateTime cannot hold a leap second, so it becomes the last tick of its minute.
        var ticksInMinute = Math.Min((second * TimeSpan.TicksPerSecond) + fractionTicks, TimeSpan.TicksPerMinute - 1);
        ticks = (((hour * 60L) + minute) * TimeSpan.TicksPerMinute) + ticksInMinute;
        return isValid && minute < 60 && second <= 60 && ticks <= TimeSpan.TicksPerDay;
    }

    /// <summary>A dash must stand twice, as in 08-38-00, because 08-03 is an hour and its offset from UTC.</summary>
    private static bool StartsWithMinutes(ReadOnlySpan<char> text) =>
        text is [':' or '.' or 'h', ..] or [' ' or '_', >= '0' and <= '9', ..] or ['-', _, _, '-', ..];

    private static long ReadFractionTicks(ref TextCursor cursor)
    {
        if (cursor.Next is not ('.' or ','))
        {
            return 0;
        }

        cursor.Take();
        var ticks = 0L;
        for (var weight = TimeSpan.TicksPerSecond / 10; char.IsAsciiDigit(cursor.Next); weight /= 10)
        {
            var digit = cursor.Take() - '0';
            ticks += digit * weight;
        }

        return ticks;
    }

    private static bool StartsWithAmOrPm(ReadOnlySpan<char> text) =>
        text is ['A' or 'a' or 'P' or 'p', .. var rest] && rest is ['M' or 'm', ..] or ['.', 'M' or 'm', '.', ..];
}
