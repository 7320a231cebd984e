using System.Text;
using System.Text.RegularExpressions;

namespace Sparewatch.Ingest.Records;

/// <summary>Rewrites the values that make a JSON reader give up, so that each can be rejected on its own.</summary>
/// <remarks>
/// A bare NaN or Infinity becomes <see cref="NotFinite"/>. A byte that is not UTF-8, or half of a surrogate pair,
/// becomes the replacement character. This is slow, so it is only for text that a reader has refused.
/// </remarks>
internal static partial class JsonRepair
{
    /// <summary>Valid JSON, but too large for a double.</summary>
    public const string NotFinite = "9e9999";

    public static byte[] Apply(ReadOnlySpan<byte> json) =>
        Encoding.UTF8.GetBytes(Token().Replace(Encoding.UTF8.GetString(json), RepairToken));

    private static string RepairToken(Match token)
    {
        if (token.Groups["word"] is { Success: true } word)
        {
            return NonFiniteWords.Contains(word.ValueSpan) ? NotFinite : token.Value;
        }

        return Escape().Replace(token.Value, escape => escape.Groups["half"].Success ? @"\uFFFD" : escape.Value);
    }

    /// <summary>Strings and comments are matched whole, so that the words inside them are left alone.</summary>
    [GeneratedRegex(
        """
            "(?>(?:[^"\\]+|\\.)*)"? | //[^\n]* | /\*.*?(?:\*/|\z) | (?<word>[-+\w.\#()]+)
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline
    )]
    private static partial Regex Token();

    [GeneratedRegex(@"\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|(?<half>\\u[dD][89a-fA-F]\w\w)|\\.")]
    private static partial Regex Escape();
}
