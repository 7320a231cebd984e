using System.Globalization;

namespace Sparewatch.Ingest.Values;

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>A number as people write it: with either decimal mark, grouped digits and perhaps a unit after it.</summary>
/// <param name="Value">The value, with <paramref name="Mark"/> read as the decimal mark.</param>
/// <param name="Length">How many characters the number takes.</param>
/// <param name="Mark">The decimal mark that the spelling shows, if any.</param>
/// <param name="Ambiguous">Whether that mark could also group thousands, as in 1,234.</param>
internal readonly record struct NumberText(double Value, int Length, DecimalMark? Mark = null, bool Ambiguous = false)
{
    private const int MaxNumber = 400;
    private const int ExactDigits = 15;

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

    public double Under(DecimalMark mark) => Ambiguous && mark != Mark ? Math.Round(Value * 1000) : Value;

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

        var count = end - first - (point < 0 ? 0 : 1);
        var ends =
            end == text.Length || (text[end] == ' ' && end + 1 < text.Length && !char.IsAsciiDigit(text[end + 1]));
        if (!ends || count is 0 or > ExactDigits)
        {
            return TryReadAnySpelling(text, out number);
        }

        // Both operands are exact, so the quotient is the correctly rounded value.
        var decimals = point < 0 ? 0 : end - point - 1;
        var value = digits / PowersOfTen[decimals];
        var ambiguous = decimals == 3 && CouldLeadGroups(text[first..point]);
        number = new(first == 0 ? value : -value, end, point < 0 ? null : DecimalMark.Point, ambiguous);
        return true;
    }

    private static bool TryReadAnySpelling(ReadOnlySpan<char> text, out NumberText number)
    {
        number = default;
        if (text is ['0', 'x' or 'X', .. var hex])
        {
            var read = ulong.TryParse(hex, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var bits);
            number = new(bits, text.Length);
            return read;
        }

        var first = text is ['-' or '+' or '\u2212' or '\u2013', ..] ? 1 : 0;
        var end = first;
        while (
            end < text.Length
            && (
                char.IsAsciiDigit(text[end])
                || text[end] is '.' or ','
                || (IsGroupSpace(text[end]) && end + 1 < text.Length && char.IsAsciiDigit(text[end + 1]))
            )
        )
        {
            end++;
        }

        var body = text[first..end];
        var exponent = text.Slice(end, ExponentLength(text[end..]));
        if (body.Length + exponent.Length > MaxNumber || !body.ContainsAnyInRange('0', '9'))
        {
            return false;
        }

        // The last point or comma is the decimal mark, unless it stands more than once.
        var last = body.LastIndexOfAny('.', ',');
        var grouping = last >= 0 && body.IndexOf(body[last]) < last;
        var whole = last < 0 || grouping ? body : body[..last];
        var fraction = last < 0 || grouping ? [] : body[(last + 1)..];
        if (!IsGrouped(whole) || fraction.ContainsAnyExceptInRange('0', '9'))
        {
            return false;
        }

        var size = Magnitude(whole, fraction, exponent);
        DecimalMark? mark =
            last < 0 ? null
            : (body[last] == '.') != grouping ? DecimalMark.Point
            : DecimalMark.Comma;
        var ambiguous = fraction.Length == 3 && exponent.IsEmpty && CouldLeadGroups(whole);
        number = new(first == 0 || text[0] == '+' ? size : -size, end + exponent.Length, mark, ambiguous);
        return double.IsFinite(size);
    }

    private static double Magnitude(ReadOnlySpan<char> whole, ReadOnlySpan<char> fraction, ReadOnlySpan<char> exponent)
    {
        Span<char> plain = stackalloc char[whole.Length + 1 + fraction.Length + exponent.Length];
        var length = 0;
        foreach (var character in whole)
        {
            plain[length] = character;
            length += char.IsAsciiDigit(character) ? 1 : 0;
        }

        plain[length++] = '.';
        fraction.CopyTo(plain[length..]);
        exponent.CopyTo(plain[(length + fraction.Length)..]);
        return double.Parse(
            plain[..(length + fraction.Length + exponent.Length)],
            NumberStyles.Float,
            CultureInfo.InvariantCulture
        );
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
        while (rest.Length >= 4 && rest[0] == whole[mark] && !rest[1..4].ContainsAnyExceptInRange('0', '9'))
        {
            rest = rest[4..];
        }

        return rest.IsEmpty && CouldLeadGroups(whole[..mark]);
    }

    private static bool CouldLeadGroups(ReadOnlySpan<char> digits) =>
        digits.Length is >= 1 and <= 3 && digits[0] != '0';

    private static bool IsGroupSpace(char character) =>
        character is ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019';
}
