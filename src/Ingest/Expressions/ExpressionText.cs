using System.Text;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Expressions;

/// <summary>Bounds the text of an expression, and rewrites it in NCalc's syntax.</summary>
/// <remarks>NCalc knows neither dotted names nor durations. So names are put in brackets, and durations in quotes.</remarks>
internal sealed partial class ExpressionText
{
    public const int MaxCharacters = 4000;

    /// <summary>This bounds the depth to which the parser recurses.</summary>
    public const int MaxTokens = 400;

    /// <summary>The parser's time can double with each level of parentheses.</summary>
    public const int MaxDepth = 12;

    private const int MaxQuotedCharacters = 30;

    private static readonly HashSet<string> Keywords = new(
        ["and", "or", "not", "in", "like", "true", "false"],
        StringComparer.OrdinalIgnoreCase
    );

    private readonly string _text;
    private readonly StringBuilder _rewritten = new();

    /// <summary>For each character of the rewritten text, where its token starts in the original.</summary>
    private readonly List<int> _origins = [];

    /// <exception cref="BadInputException">The text is past one of the bounds.</exception>
    public ExpressionText(string text)
    {
        _text = text;
        if (text.Length > MaxCharacters)
        {
            throw new BadInputException($"it is longer than {MaxCharacters} characters");
        }

        var tokens = Token().Matches(text);
        if (tokens.Count > MaxTokens)
        {
            throw new BadInputException($"it has more than {MaxTokens} names, numbers and signs");
        }

        CheckDepth(tokens);
        var end = 0;
        foreach (Match token in tokens)
        {
            var space = token.Index > end ? " " : "";
            var written = space + Rewrite(token);
            _rewritten.Append(written);
            _origins.AddRange(Enumerable.Repeat(token.Index, written.Length));
            end = token.Index + token.Length;
        }
    }

    public string Rewritten => _rewritten.ToString();

    /// <summary>The channels that are named without brackets.</summary>
    public List<string> BareNames { get; } = [];

    /// <summary>Lists what may be one name with hyphens, but is read as a subtraction.</summary>
    public static IEnumerable<string> HyphenatedWords(string text) =>
        HyphenatedWord().Matches(text).Select(match => match.Groups["word"].Value).Where(word => word != "");

    /// <summary>Says where in the original text the parser's error lies.</summary>
    public string PlaceOf(string parserMessage)
    {
        var position = ParserPosition().Match(parserMessage);
        if (!int.TryParse(position.Groups[1].ValueSpan, out var column) || column < 1)
        {
            return "where two operators meet, or in a constant";
        }

        if (column > _origins.Count)
        {
            return "at its end";
        }

        return $"at '{DisplayText.Printable(_text[_origins[column - 1]..], MaxQuotedCharacters)}'";
    }

    private static void CheckDepth(MatchCollection tokens)
    {
        var depth = 0;
        foreach (Match token in tokens)
        {
            depth += token.Value == "(" ? 1 : 0;
            depth -= token.Value == ")" ? 1 : 0;
            if (depth > MaxDepth)
            {
                throw new BadInputException($"its parentheses are nested more than {MaxDepth} deep");
            }
        }

        if (depth != 0)
        {
            throw new BadInputException("its parentheses do not match; inside { } or [ ], YAML needs it in quotes");
        }
    }

    private string Rewrite(Match token)
    {
        if (token.Groups["duration"].Success)
        {
            return $"'{token.Value}'";
        }

        var isCall = _text.AsSpan(token.Index + token.Length).TrimStart().StartsWith('(');
        if (!token.Groups["name"].Success || isCall || Keywords.Contains(token.Value))
        {
            return token.Value;
        }

        BareNames.Add(token.Value);
        return $"[{token.Value}]";
    }

    [GeneratedRegex(
        """
            '(\\.|[^'\\])*' | "(\\.|[^"\\])*" | \[[^\]]*\] | \{[^}]*\}
            | (?<duration>[0-9]+(\.[0-9]+)?(ms|s|min|h|d|y)\b)
            | [0-9.][\w.]*
            | (?<name>[\p{L}_]\w*(\.\w+)*)
            | \S
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Token();

    [GeneratedRegex("""'[^']*'|"[^"]*"|\[[^\]]*\]|(?<word>[\w.]+(-[\w.]+)+)|[\w.]+""")]
    private static partial Regex HyphenatedWord();

    [GeneratedRegex(@"\(1:([0-9]+)\)")]
    private static partial Regex ParserPosition();
}
