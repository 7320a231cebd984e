using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Sparewatch.Ingest.Yaml.Editing;

/// <summary>How a value is written in the text.</summary>
internal enum YamlForm
{
    /// <summary>A scalar, an alias, or a lone pair in a flow list. An edit can only replace it whole.</summary>
    Whole,
    Block,
    Flow,
}

/// <summary>Where a value stands in the text, as it is written: aliases and merges are not followed.</summary>
/// <param name="Start">Its first character, after any anchor.</param>
/// <param name="Key">Its key, if it stands in a mapping.</param>
internal sealed record YamlSpan(
    int Start,
    int End,
    YamlForm Form,
    List<YamlSpan> Children,
    YamlSpan? Key = null,
    string? Scalar = null
)
{
    /// <param name="text">Well-formed YAML within the limits of <see cref="YamlDocument"/>.</param>
    public static YamlSpan Parse(string text)
    {
        var parser = new Parser(new StringReader(text));
        parser.Consume<StreamStart>();
        parser.Consume<DocumentStart>();
        return Read(parser, text);
    }

    public static IEnumerable<(int Start, string Text)> Comments(string text)
    {
        var scanner = new Scanner(new StringReader(text), skipComments: false);
        while (scanner.MoveNext())
        {
            if (scanner.Current is YamlDotNet.Core.Tokens.Comment comment)
            {
                yield return ((int)comment.Start.Index, text[(int)comment.Start.Index..(int)comment.End.Index]);
            }
        }
    }

    /// <param name="step">A key or an index.</param>
    public YamlSpan? Child(object step)
    {
        if (Form == YamlForm.Whole)
        {
            return null;
        }

        if (step is int index)
        {
            return Children.ElementAtOrDefault(index);
        }

        return Children.Find(child => child.Key?.Scalar == (string)step);
    }

    private static YamlSpan Read(Parser parser, string text)
    {
        var first = parser.Consume<ParsingEvent>();
        var start = (int)first.Start.Index;
        var end = (int)first.End.Index;
        if (first is NodeEvent { Anchor.IsEmpty: false } anchored && text[start] == '&')
        {
            // Skip "&name" and the spaces after it.
            start += 1 + anchored.Anchor.Value.Length;
            start += text.Length - start - text.AsSpan(start).TrimStart(' ').Length;
        }

        if (first is not (SequenceStart or MappingStart))
        {
            end = start + text.AsSpan(start, Math.Max(0, end - start)).TrimEnd().Length;
            return new YamlSpan(start, end, YamlForm.Whole, [], Scalar: (first as Scalar)?.Value);
        }

        var children = new List<YamlSpan>();
        while (parser.Current is not (SequenceEnd or MappingEnd))
        {
            var key = first is MappingStart ? Read(parser, text) : null;
            children.Add(Read(parser, text) with { Key = key });
        }

        var close = (int)parser.Consume<ParsingEvent>().Start.Index;

        if (first is SequenceStart { Style: SequenceStyle.Block } or MappingStart { Style: MappingStyle.Block })
        {
            return new YamlSpan(start, children[^1].End, YamlForm.Block, children);
        }

        // A flow list may hold a pair with no braces around it, as in [a: 1].
        if (children is [{ Key: { } lone } pair] && text[start] != '{')
        {
            return new YamlSpan(lone.Start, pair.End, YamlForm.Whole, []);
        }

        return new YamlSpan(start, close + 1, YamlForm.Flow, children);
    }
}
