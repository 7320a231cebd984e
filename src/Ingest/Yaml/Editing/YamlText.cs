using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml.Editing;

/// <summary>A YAML text that is changed by cutting and pasting, so that all else stays as its author wrote it. No edit removes a comment.</summary>
/// <remarks>A path is a row of keys and indexes. A value that comes by an alias or a merge is written out before anything in it is changed.</remarks>
internal sealed class YamlText
{
    private readonly YamlSpan _spans;

    /// <exception cref="BadInputException">The text is not well formed.</exception>
    public YamlText(string text, string file = "the model")
    {
        var errors = new YamlErrors(file);
        Text = text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal);
        var root = YamlDocument.Parse(Text, "the model", errors);
        root?.Pairs();
        errors.ThrowIfAny();
        (Root, _spans) = (root!, YamlSpan.Parse(Text));
    }

    public string Text { get; }

    public YamlValue Root { get; }

    public YamlValue? this[params object[] path] =>
        path.Aggregate((YamlValue?)Root, (value, step) =>
            step is int index
                ? value?.Items?.ElementAtOrDefault(index)
                : value?.Entries?.FirstOrDefault(entry => entry.Key == (string)step)
        );

    /// <summary>Sets a value, making any mappings that lead to it.</summary>
    /// <param name="flow">The value, as <see cref="YamlFlow"/> writes them.</param>
    public YamlText Set(object[] path, string flow)
    {
        var above = path[..^1];
        if (path[^1] is string key && this[above]?.Entries is null)
        {
            var pair = $"{YamlFlow.Of(key)}: {flow}";

            if (above is [_] && this[above] is null && _spans.Form == YamlForm.Block)
            {
                return Add(_spans, $"{YamlFlow.Of((string)above[0])}:\n{Indent(_spans)}  {pair}");
            }

            return Set(above, $"{{{pair}}}");
        }

        var (text, parent) = Open(above);

        if (parent.Child(path[^1]) is { } old)
        {
            return text.Replace(old, flow);
        }

        return text.Add(parent, $"{YamlFlow.Of(path[^1] as string ?? throw NotThere())}: {flow}");
    }

    /// <summary>Adds an item to a list. A lone scalar is a list of one.</summary>
    public YamlText Append(object[] path, string flow)
    {
        if (this[path] is not { Items: not null })
        {
            return Set(path, this[path] is { Scalar: not "" } only ? $"[{YamlFlow.Of(only)}, {flow}]" : $"[{flow}]");
        }

        var (text, list) = Open(path);
        return text.Add(list, list.Form == YamlForm.Block ? $"- {flow}" : flow);
    }

    public YamlText Remove(object[] path)
    {
        if (this[path] is null)
        {
            return this;
        }

        var (text, parent) = Open(path[..^1]);
        var edited = parent.Child(path[^1]) is { } own ? text.Cut(parent, own) : text;

        // A key that is merged in can only be left out by writing the rest out.
        if (
            path is [.. var above, string key]
            && above.Length > 0
            && edited[path] is not null
            && edited[above] is { Entries: { } entries } mapping
        )
        {
            return edited.Set(
                above,
                YamlFlow.Of(mapping with { Entries = [.. entries.Where(entry => entry.Key != key)] })
            );
        }

        return edited;
    }

    public YamlText RenameKey(object[] path, string key)
    {
        var (text, parent) = Open(path[..^1]);

        if (parent.Child(path[^1])?.Key is { } old)
        {
            return text.Splice(old.Start, old.End, YamlFlow.Of(key));
        }

        return Remove(path).Set([.. path[..^1], key], YamlFlow.Of(this[path] ?? throw NotThere()));
    }

    private static BadInputException NotThere() => new("This change has to be made in the text.");

    /// <summary>The span of a list or mapping, in a text where it is written out.</summary>
    private (YamlText Text, YamlSpan Span) Open(object[] path)
    {
        var text = this;
        for (var depth = 1; depth <= path.Length; depth++)
        {
            if (text.Written(path[..depth]) is null)
            {
                var outer = text.Written(path[..(depth - 1)]) ?? throw NotThere();
                var value = YamlFlow.Of(this[path[..depth]] ?? throw NotThere());
                text = outer.Child(path[depth - 1]) is { } old
                    ? text.Replace(old, value)
                    : text.Add(outer, $"{YamlFlow.Of($"{path[depth - 1]}")}: {value}");
            }
        }

        return (text, text.Written(path) ?? throw NotThere());
    }

    private YamlSpan? Written(object[] path)
    {
        if (path.Aggregate((YamlSpan?)_spans, (span, step) => span?.Child(step)) is { Form: not YamlForm.Whole } span)
        {
            return span;
        }

        return null;
    }

    private YamlText Replace(YamlSpan old, string flow)
    {
        if (old.Key is null || (old.Form != YamlForm.Block && old.End > old.Start))
        {
            return Splice(old.Start, old.End, old.Start > 0 && Text[old.Start - 1] == '-' ? $" {flow}" : flow);
        }

        var colon = Text.IndexOf(':', old.Key.End) + 1;
        return Splice(colon, old.Form == YamlForm.Block ? old.End : colon, $" {flow}");
    }

    private YamlText Add(YamlSpan parent, string child)
    {
        var at =
            parent.Form == YamlForm.Block ? LineEnd(parent.End)
            : parent.Children is [.., var last] ? last.End
            : parent.End - 1;
        return Splice(
            at,
            at,
            parent.Form == YamlForm.Block ? $"\n{Indent(parent)}{child}"
                : parent.Children.Count > 0 ? $", {child}"
                : child
        );
    }

    private YamlText Cut(YamlSpan parent, YamlSpan child)
    {
        if (parent.Children.Count == 1)
        {
            return Replace(parent, child.Key is null ? "[]" : "{}");
        }

        var place = parent.Children.IndexOf(child);
        var start = Lead(parent, child);
        if (parent.Form == YamlForm.Block && Text.AsSpan(LineStart(start)..start).IsWhiteSpace())
        {
            return Splice(LineStart(start), Math.Min(Text.Length, LineEnd(child.End) + 1), "");
        }

        if (place + 1 < parent.Children.Count)
        {
            return Splice(start, Lead(parent, parent.Children[place + 1]), "");
        }

        return Splice(parent.Children[place - 1].End, child.End, "");
    }

    /// <summary>Where a child begins with its key, its dash or its anchor.</summary>
    private int Lead(YamlSpan parent, YamlSpan child)
    {
        if (child.Key is { } key)
        {
            return key.Start;
        }

        var place = parent.Children.IndexOf(child);
        var at = place > 0 ? parent.Children[place - 1].End : parent.Start + (parent.Form == YamlForm.Flow ? 1 : 0);
        while (Text[at] is ' ' or '\t' or '\n' or ',' or '#')
        {
            at = Text[at] == '#' ? LineEnd(at) : at + 1;
        }

        return at;
    }

    private string Indent(YamlSpan block) =>
        Lead(block, block.Children[0]) is var at ? new string(' ', at - LineStart(at)) : "";

    private int LineStart(int at) => Text.AsSpan(0, at).LastIndexOf('\n') + 1;

    private int LineEnd(int at) => Text.IndexOf('\n', at) is >= 0 and var end ? end : Text.Length;

    private YamlText Splice(int start, int end, string replacement)
    {
        var line = LineStart(start);
        var indent = new string(' ', Text.AsSpan(line).IndexOfAnyExcept(' ') is >= 0 and var spaces ? spaces : 0);
        var rescued = Text.AsSpan(start..end).Contains('#')
            ? YamlSpan
                .Comments(Text)
                .Where(comment => comment.Start >= start && comment.Start < end)
                .Select(comment => $"{indent}{comment.Text}\n")
            : [];
        try
        {
            return new YamlText(Text[..line] + string.Concat(rescued) + Text[line..start] + replacement + Text[end..]);
        }
        catch (BadInputException error)
        {
            throw new BadInputException(
                $"This change has to be made in the text, or it would break the file. {error.Message}",
                error
            );
        }
    }
}
