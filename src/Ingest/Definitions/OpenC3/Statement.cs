using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Sparewatch.Ingest.Definitions.OpenC3;

/// <summary>A keyword with its arguments, which may span several lines.</summary>
/// <param name="IsInCode">Whether a Ruby loop or condition decides if the statement counts.</param>
internal sealed partial record Statement(string Keyword, IReadOnlyList<string> Arguments, Place Place, bool IsInCode)
{
    private const string NeedsRuby = "ERB code, which is never run";

    /// <summary>Joins continued lines, and splits them into words.</summary>
    /// <remarks>
    /// A final <c>&amp;</c> continues a line. A final <c>\</c> or <c>+</c> continues a quoted string.
    /// </remarks>
    public static IEnumerable<Statement> Parse(IEnumerable<TemplateLine> lines)
    {
        var joined = new StringBuilder();
        TemplateLine? first = null;
        var continuesString = false;
        foreach (var line in lines)
        {
            first ??= line;
            var text = continuesString ? line.Text[1..] : line.Text;
            continuesString = ContinuedString().IsMatch(text);
            if (continuesString)
            {
                joined.Append(text[..^1].TrimEnd()[..^1]).Append(text.EndsWith('+') ? " " : "");
            }
            else if (text.EndsWith('&'))
            {
                joined.Append(text[..^1]);
            }
            else
            {
                yield return Split(joined.Append(text).ToString(), first);
                joined.Clear();
                first = null;
            }
        }

        if (first is not null)
        {
            yield return Split(joined.ToString(), first);
        }
    }

    public static bool IsComputed(string word) => word.Contains(ErbTemplate.Unknown);

    /// <summary>Gives an argument that must be there, and written out.</summary>
    public string Argument(int index)
    {
        if (index >= Arguments.Count || Arguments[index].Length == 0)
        {
            throw Unusable($"{Keyword} has too few arguments");
        }

        var dependsOnCode = IsInCode || IsComputed(Arguments[index]);
        return dependsOnCode ? throw Unusable($"{Keyword} depends on {NeedsRuby}") : Arguments[index];
    }

    /// <summary>Reads a number as Ruby does, which allows <c>1_000</c> and <c>0xFF</c>.</summary>
    public double Number(int index)
    {
        var text = Argument(index).Replace("_", "", StringComparison.Ordinal);
        var isHexadecimal = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        if (isHexadecimal && ulong.TryParse(text[2..], NumberStyles.AllowHexSpecifier, provider: null, out var whole))
        {
            return whole;
        }

        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && double.IsFinite(number) ? number : throw Unusable($"'{Arguments[index]}' is not a number");
    }

    /// <summary>Gives an argument that only describes, such as a unit, unless ERB computes it.</summary>
    public string? Remark(int index) =>
        Arguments.ElementAtOrDefault(index) is { Length: > 0 } text && !IsComputed(text) ? text : null;

    public UnusableException Unusable(string reason) => new(Place, reason);

    [GeneratedRegex("""["']\s*[\\+]$""", RegexOptions.NonBacktracking)]
    private static partial Regex ContinuedString();

    [GeneratedRegex(
        """
            "(?:[^\\"]|\\.)*"|'(?:[^\\']|\\.)*'|\S+
            """,
        RegexOptions.NonBacktracking
    )]
    private static partial Regex Word();

    private static Statement Split(string text, TemplateLine first)
    {
        var words = Word().Matches(text).Select(word => word.Value).TakeWhile(word => word[0] != '#').ToList();
        var keyword = words.FirstOrDefault("").ToUpperInvariant();
        return new Statement(keyword, [.. words.Skip(1).Select(Unquote)], first.Place, first.IsInCode);
    }

    private static string Unquote(string word) => word is ['"', .., '"'] or ['\'', .., '\''] ? word[1..^1] : word;
}
