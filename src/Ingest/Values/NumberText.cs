using System.Globalization;

namespace Sparewatch.Ingest.Values;

/// <summary>The character that starts a number's fraction.</summary>
internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>
/// A number as people write it: with either decimal mark, grouped digits and perhaps a unit after it.
/// </summary>
/// <remarks>
/// Nearly all numbers are plain, like -8.05. A fast path reads their digits as one integer and divides by a power of
/// ten. Any other spelling is checked, rewritten in plain form and given to the framework's parser.
/// </remarks>
/// <param name="Value">The value, with <paramref name="Mark"/> read as the decimal mark.</param>
/// <param name="Length">How many characters the number takes.</param>
/// <param name="Mark">The decimal mark that the spelling shows, if any.</param>
/// <param name="IsAmbiguous">Whether that mark could also group thousands, as in 1,234.</param>
internal readonly record struct NumberText(double Value, int Length, DecimalMark? Mark = null, bool IsAmbiguous = false)
{
    /// <summary>Bounds the stack buffer in which a number is rewritten.</summary>
    private const int MaxCharacters = 400;

    /// <summary>A double holds any integer of this many digits exactly.</summary>
    private const int MaxExactDigits = 15;

    private const int DigitsInGroup = 3;

    private static readonly double[] PowersOfTen =
    [
        1,
        1e1,
        1e2,
        1e3,
        1e4,
        1e5,
        1e6,
        1e7,
        1e8,
        1e9,
        1e10,
        1e11,
        1e12,
        1e13,
        1e14,
        1e15,
    ];

    /// <summary>Returns the value where this is the decimal mark. With a point, 1,234 is 1234.</summary>
    public double ValueWith(DecimalMark mark) => IsAmbiguous && mark != Mark ? Math.Round(Value * 1000) : Value;

    /// <summary>Whether this is a number, alone or with a unit that we know.</summary>
    public static bool IsQuantity(ReadOnlySpan<char> text) =>
        TryRead(text, out var number)
        && (number.Length == text.Length || UnitOfMeasure.IsKnown(text[number.Length..].Trim()));

    /// <summary>Reads the finite number that the text starts with.</summary>
    public static bool TryRead(ReadOnlySpan<char> text, out NumberText number)
    {
        var first = text is ['-', ..] ? 1 : 0;
        var end = first;
        var point = -1;
        var digits = 0L;
        for (; end < text.Length; end++)
        {
            if (char.IsAsciiDigit(text[end]))
            {
                digits = (digits * 10) + (text[end] - '0');
            }
            else if (text[end] == '.' && point < 0)
            {
                point = end;
            }
            else
            {
                break;
            }
        }

        var hasPoint = point >= 0;
        var digitCount = end - first - (hasPoint ? 1 : 0);

        // A space before another digit groups thousands, and does not end the number.
        var endsHere =
            end == text.Length || (text[end] == ' ' && end + 1 < text.Length && !char.IsAsciiDigit(text[end + 1]));
        if (!endsHere || digitCount is 0 or > MaxExactDigits)
        {
            return TryReadAnySpelling(text, out number);
        }

        // Both operands are exact, so the quotient is the correctly rounded value.
        var decimals = hasPoint ? end - point - 1 : 0;
        var magnitude = digits / PowersOfTen[decimals];
        var value = first == 0 ? magnitude : -magnitude;
        var isAmbiguous = decimals == DigitsInGroup && CouldLeadGroups(text[first..point]);
        number = new(value, end, hasPoint ? DecimalMark.Point : null, isAmbiguous);
        return true;
    }

    private static bool TryReadAnySpelling(ReadOnlySpan<char> text, out NumberText number)
    {
        number = default;
        if (text is ['0', 'x' or 'X', .. var hex])
        {
            var isHex = ulong.TryParse(hex, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var bits);
            number = new(bits, text.Length);
            return isHex;
        }

        // Typeset text has a minus sign or an en dash in place of the hyphen.
        var isNegative = text is ['-' or '\u2212' or '\u2013', ..];
        var first = isNegative || text is ['+', ..] ? 1 : 0;
        var end = first;
        while (ContinuesNumber(text[end..]))
        {
            end++;
        }

        var body = text[first..end];
        var exponent = text.Slice(end, ExponentLength(text[end..]));
        if (body.Length + exponent.Length > MaxCharacters || !body.ContainsAnyInRange('0', '9'))
        {
            return false;
        }

        // The last point or comma is the decimal mark, unless it stands more than once.
        var lastMark = body.LastIndexOfAny('.', ',');
        var hasFraction = lastMark >= 0 && body.IndexOf(body[lastMark]) == lastMark;
        var whole = hasFraction ? body[..lastMark] : body;
        var fraction = hasFraction ? body[(lastMark + 1)..] : [];
        if (!IsGrouped(whole) || fraction.ContainsAnyExceptInRange('0', '9'))
        {
            return false;
        }

        DecimalMark? mark = null;
        if (lastMark >= 0)
        {
            // Where points group the digits, the decimal mark is the comma, and the other way round.
            var isPoint = hasFraction ? body[lastMark] == '.' : body[lastMark] == ',';
            mark = isPoint ? DecimalMark.Point : DecimalMark.Comma;
        }

        var magnitude = Magnitude(whole, fraction, exponent);
        var isAmbiguous = fraction.Length == DigitsInGroup && exponent.IsEmpty && CouldLeadGroups(whole);
        number = new(isNegative ? -magnitude : magnitude, end + exponent.Length, mark, isAmbiguous);
        return double.IsFinite(magnitude);
    }

    private static bool ContinuesNumber(ReadOnlySpan<char> rest)
    {
        if (rest.IsEmpty)
        {
            return false;
        }

        if (char.IsAsciiDigit(rest[0]) || rest[0] is '.' or ',')
        {
            return true;
        }

        return IsGroupSpace(rest[0]) && rest.Length > 1 && char.IsAsciiDigit(rest[1]);
    }

    private static double Magnitude(ReadOnlySpan<char> whole, ReadOnlySpan<char> fraction, ReadOnlySpan<char> exponent)
    {
        Span<char> plain = stackalloc char[whole.Length + 1 + fraction.Length + exponent.Length];
        var length = 0;
        foreach (var character in whole)
        {
            if (char.IsAsciiDigit(character))
            {
                plain[length] = character;
                length++;
            }
        }

        plain[length] = '.';
        length++;
        fraction.CopyTo(plain[length..]);
        length += fraction.Length;
        exponent.CopyTo(plain[length..]);
        length += exponent.Length;
        return double.Parse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    private static int ExponentLength(ReadOnlySpan<char> text)
    {
        var start = text is [_, '-' or '+', ..] ? 2 : 1;
        if (text is not ['e' or 'E', _, ..] || start >= text.Length || !char.IsAsciiDigit(text[start]))
        {
            return 0;
        }

        var digits = text[start..].IndexOfAnyExceptInRange('0', '9');
        return digits < 0 ? text.Length : start + digits;
    }

    /// <summary>Whether these are plain digits, or digits in threes with one kind of mark between them.</summary>
    private static bool IsGrouped(ReadOnlySpan<char> whole)
    {
        var mark = whole.IndexOfAnyExceptInRange('0', '9');
        if (mark < 0)
        {
            return true;
        }

        var rest = whole[mark..];
        while (StartsWithGroup(rest, whole[mark]))
        {
            rest = rest[(1 + DigitsInGroup)..];
        }

        return rest.IsEmpty && CouldLeadGroups(whole[..mark]);
    }

    private static bool StartsWithGroup(ReadOnlySpan<char> text, char separator) =>
        text.Length > DigitsInGroup
        && text[0] == separator
        && !text.Slice(1, DigitsInGroup).ContainsAnyExceptInRange('0', '9');

    private static bool CouldLeadGroups(ReadOnlySpan<char> digits) =>
        digits.Length is >= 1 and <= DigitsInGroup && digits[0] != '0';

    /// <summary>Whether this is one of the spaces or apostrophes that group digits, as in 1 234 or 1'234.</summary>
    private static bool IsGroupSpace(char character) =>
        character is ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019';
}
