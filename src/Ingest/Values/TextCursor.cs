namespace Sparewatch.Ingest.Values;

/// <summary>Reads the numbers and words of a date or time from left to right.</summary>
internal ref struct TextCursor(ReadOnlySpan<char> text)
{
    /// <summary>The length of yyyyMMdd, so that a date is split from a time that follows it with no gap.</summary>
    private const int MaxDigits = 8;

    public ReadOnlySpan<char> Rest { get; private set; } = text;

    /// <summary>The next character, or the null character at the end.</summary>
    public readonly char Next => Rest.IsEmpty ? '\0' : Rest[0];

    public char Take()
    {
        var taken = Rest[0];
        Rest = Rest[1..];
        return taken;
    }

    /// <summary>Skips any run of these characters.</summary>
    public void Skip(ReadOnlySpan<char> characters)
    {
        while (!Rest.IsEmpty && characters.Contains(Rest[0]))
        {
            Rest = Rest[1..];
        }
    }

    /// <summary>Skips the ending of 1st, 2nd, 3rd or 4th.</summary>
    public void SkipOrdinal()
    {
        if (Rest is ['s', 't', ..] or ['n' or 'r', 'd', ..] or ['t', 'h', ..])
        {
            Rest = Rest[2..];
        }
    }

    /// <summary>Reads a whole number. Where there is none, the result and <paramref name="digits"/> are 0.</summary>
    public int TakeNumber(out int digits)
    {
        var number = 0;
        for (digits = 0; digits < MaxDigits && char.IsAsciiDigit(Next); digits++)
        {
            var digit = Take() - '0';
            number = (number * 10) + digit;
        }

        return number;
    }

    public ReadOnlySpan<char> TakeWord()
    {
        var start = Rest;
        while (char.IsAsciiLetter(Next))
        {
            Take();
        }

        return start[..^Rest.Length];
    }
}
