using System.Text;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Definitions.OpenC3;

/// <summary>A line of a definition, once its ERB tags are dealt with.</summary>
/// <param name="IsInCode">Whether a Ruby loop or condition decides if the line counts.</param>
internal sealed record TemplateLine(string Text, Place Place, bool IsInCode);

/// <summary>Reads the text around a file's ERB tags, without running any of them.</summary>
/// <remarks>
/// A tag that renders a partial becomes that file's lines, and a tag that names a literal passed to the partial becomes
/// that literal. Any other value becomes <see cref="Unknown"/>.
/// </remarks>
internal sealed partial class ErbTemplate(DefinitionFiles files, MissionDatabase database)
{
    /// <summary>Stands for what only Ruby could compute. It is from Unicode's private range.</summary>
    public const char Unknown = '\uE000';

    private readonly List<TemplateLine> _lines = [];
    private readonly StringBuilder _line = new();
    private bool _isLineInCode;
    private int _openBlocks;

    /// <summary>OpenC3 reads such a file only where another renders it.</summary>
    public static bool IsPartial(string path) => Path.GetFileName(path).StartsWith('_');

    public List<TemplateLine> Read(DefinitionFile file)
    {
        Read(file, locals: []);
        return _lines;
    }

    [GeneratedRegex(@"^[ \t]*#.*$", RegexOptions.Multiline)]
    private static partial Regex CommentLine();

    [GeneratedRegex("""\Arender[\s(]*["']([^"'#]+)["']""")]
    private static partial Regex Render();

    /// <summary>Matches <c>name: 1</c> and <c>:name => "text"</c>, but no value that is computed.</summary>
    [GeneratedRegex(
        """\b(\w+)(?::|\s*=>)\s*(?:"([^"#\\]*)"|'([^'\\]*)'|(-?[\d.]+))\s*[,}]""",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex LiteralLocal();

    [GeneratedRegex(
        @"^(\w+\s*=\s*)?(if|unless|case|while|until|for|begin|def|class|module)\b|(\bdo|\{)\s*(\|[^|]*\|)?$",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex BlockStart();

    [GeneratedRegex(@"^(end\b|\})|\send$", RegexOptions.NonBacktracking)]
    private static partial Regex BlockEnd();

    [GeneratedRegex(@"(^|\s)#([^{].*)?$", RegexOptions.NonBacktracking)]
    private static partial Regex RubyComment();

    private static Dictionary<string, string> LocalsIn(string code)
    {
        var locals = new Dictionary<string, string>();
        foreach (Match local in LiteralLocal().Matches(code))
        {
            locals[local.Groups[1].Value] = local.Groups[2].Value + local.Groups[3].Value + local.Groups[4].Value;
        }

        return locals;
    }

    private void Read(DefinitionFile file, Dictionary<string, string> locals)
    {
        // As in OpenC3, a tag on a comment line has no effect.
        var text = CommentLine().Replace(file.Text, "");
        var place = new Place(file.Name, Line: 1);
        var at = 0;
        while (at < text.Length)
        {
            if (text.AsSpan(at).StartsWith("<%%"))
            {
                Append("<%");
                at += "<%%".Length;
            }
            else if (text.AsSpan(at).StartsWith("<%"))
            {
                var end = text.IndexOf("%>", at + "<%".Length, StringComparison.Ordinal);
                if (end < 0)
                {
                    throw new BadInputException($"{place}: this ERB tag is never closed with %>");
                }

                var tag = text[(at + "<%".Length)..end];
                ReadTag(tag.Trim('-'), file, place, locals);
                place = place with { Line = place.Line + tag.Count('\n') };
                at = end + "%>".Length;
            }
            else if (text[at] == '\n')
            {
                EndLine(place);
                place = place with { Line = place.Line + 1 };
                at++;
            }
            else
            {
                Append(text.AsSpan(at, 1));
                at++;
            }
        }

        EndLine(place);
    }

    private void ReadTag(string tag, DefinitionFile file, Place place, Dictionary<string, string> locals)
    {
        if (tag.StartsWith('#'))
        {
            return;
        }

        if (!tag.StartsWith('='))
        {
            CountBlocks(tag);
            return;
        }

        var code = tag[1..].Trim();
        if (Render().Match(code) is not { Success: true } render)
        {
            Append(locals.GetValueOrDefault(code) ?? $"{Unknown}");
            return;
        }

        try
        {
            EndLine(place);
            Read(files.Include(render.Groups[1].Value, file, place), LocalsIn(code));
        }
        catch (UnusableException unusable)
        {
            database.Skip(unusable, channel: null);
            _lines.Add(new TemplateLine(OpenC3Reader.UnreadPartial, place, _openBlocks > 0));
        }
    }

    private void CountBlocks(string code)
    {
        var statements = code.Split('\n').SelectMany(line => RubyComment().Replace(line, "").Split(';'));
        foreach (var statement in statements.Select(text => text.Trim()))
        {
            var opened = BlockStart().IsMatch(statement) ? 1 : 0;
            var closed = BlockEnd().IsMatch(statement) ? 1 : 0;
            _openBlocks = Math.Max(0, _openBlocks + opened - closed);
        }
    }

    private void Append(ReadOnlySpan<char> text)
    {
        _isLineInCode |= _openBlocks > 0 && !text.IsWhiteSpace();
        _line.Append(text);
    }

    private void EndLine(Place place)
    {
        var text = _line.ToString().Trim();
        if (text.Length > 0)
        {
            _lines.Add(new TemplateLine(text, place, _isLineInCode));
        }

        _line.Clear();
        _isLineInCode = false;
    }
}
