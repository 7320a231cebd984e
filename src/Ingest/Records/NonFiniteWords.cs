using System.Text.RegularExpressions;

namespace Sparewatch.Ingest.Records;

/// <summary>What programs print in place of a number that is not finite, such as NaN, -inf or 1.#QNAN0.</summary>
internal static partial class NonFiniteWords
{
    public static bool Contains(ReadOnlySpan<char> word) => Spellings().IsMatch(word);

    [GeneratedRegex(
        @"^[-+]?(nan(\(\w*\))?|inf(inity)?|1\.#(inf|ind|[qs]nan)0*)\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Spellings();
}
