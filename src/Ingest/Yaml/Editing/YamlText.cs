using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml.Editing;

/// <summary>Edits a YAML text by splicing, so that everything else stays as its author wrote it.</summary>
/// <remarks>
/// Each edit gives a new text, and no edit removes a comment. A path is a sequence of keys and indexes. A value that
/// comes from an alias or a merge is written out in full before anything in it is changed.
/// </remarks>
internal sealed class YamlText
{
    private readonly YamlSpan _spans;

    /// <exception cref="BadInputException">The text is not well formed.</exception>
    public YamlText(string text, string file = "the model")
    {
        var errors = new YamlErrors(file);
        Text = text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal);
        var root = YamlDocument.Parse(Text, "the model", errors);

        // This reports an error unless the root is a mapping.
        root?.Pairs();
        errors.ThrowIfAny();
        Root = root!;
        _spans = YamlSpan.Parse(Text);
    }

    public string Text { get; }

    public YamlValue Root { get; }

    public YamlValue? this[params object[] path]
    {
        get
        {
            var value = Root;
            foreach (var step in path)
            {
                value = step is int index ? value?.Items?.ElementAtOrDefault(index) : value?.Entry((string)step);
            }

            return value;
        }
    }

    /// <summary>Sets a value, making any mappings that lead to it.</summary>
    /// <param name="flow">The value, as <see cref="YamlFlow"/> writes them.</param>
    public YamlText Set(object[] path, string flow)
    {
        var parentPath = path[..^1];
        if (path[^1] is string key && this[parentPath]?.Entries is null)
        {
            var pair = $"{YamlFlow.Of(key)}: {flow}";

            var isNewTopLevelKey = parentPath.Length == 1 && this[parentPath] is null;
            if (isNewTopLevelKey && _spans.Form == YamlForm.Block)
            {
                return Add(_spans, $"{YamlFlow.Of((string)parentPath[0])}:\n{Indent(_spans)}  {pair}");
            }

            return Set(parentPath, $"{{{pair}}}");
        }

        var (text, parent) = WriteOut(parentPath);

        if (parent.Child(path[^1]) is { } old)
        {
            return text.Replace(old, flow);
        }

        if (path[^1] is not string newKey)
        {
            throw CannotEdit();
        }

        return text.Add(parent, $"{YamlFlow.Of(newKey)}: {flow}");
    }

    /// <summary>Adds an item to a list. A lone scalar is a list of one.</summary>
    public YamlText Append(object[] path, string flow)
    {
        var old = this[path];
        if (old is not { Items: not null })
        {
            var items = old is { Scalar: not "" } ? $"{YamlFlow.Of(old)}, {flow}" : flow;
            return Set(path, $"[{items}]");
        }

        var (text, list) = WriteOut(path);
        return text.Add(list, list.Form == YamlForm.Block ? $"- {flow}" : flow);
    }

    public YamlText Remove(object[] path)
    {
        if (this[path] is null)
        {
            return this;
        }

        var (text, parent) = WriteOut(path[..^1]);
        var edited = parent.Child(path[^1]) is { } own ? text.Cut(parent, own) : text;
        if (path is not [_, .., string key] || edited[path] is null)
        {
            return edited;
        }

        // The key is still there, so it is merged in. It can only be left out by writing the other entries out.
        var parentPath = path[..^1];
        if (edited[parentPath] is not { Entries: { } entries } mapping)
        {
            return edited;
        }

        var withoutKey = mapping with { Entries = [.. entries.Where(entry => entry.Key != key)] };
        return edited.Set(parentPath, YamlFlow.Of(withoutKey));
    }

    public YamlText RenameKey(object[] path, string key)
    {
        var (text, parent) = WriteOut(path[..^1]);

        if (parent.Child(path[^1])?.Key is { } old)
        {
            return text.Splice(old.Start, old.End, YamlFlow.Of(key));
        }

        return Remove(path).Set([.. path[..^1], key], YamlFlow.Of(this[path] ?? throw CannotEdit()));
    }

    private static BadInputException CannotEdit() => new("This change has to be made in the text.");

    /// <summary>Writes out each alias or merge on a path. Gives that text, and the path's span in it.</summary>
    private (YamlText Text, YamlSpan Span) WriteOut(object[] path)
    {
        var text = this;
        for (var depth = 1; depth <= path.Length; depth++)
        {
            if (text.FindWritten(path[..depth]) is not null)
            {
                continue;
            }

            var step = path[depth - 1];
            var outer = text.FindWritten(path[..(depth - 1)]) ?? throw CannotEdit();
            var value = YamlFlow.Of(this[path[..depth]] ?? throw CannotEdit());
            if (outer.Child(step) is { } old)
            {
                text = text.Replace(old, value);
            }
            else
            {
                var key = YamlFlow.Of($"{step}");
                text = text.Add(outer, $"{key}: {value}");
            }
        }

        return (text, text.FindWritten(path) ?? throw CannotEdit());
    }

    /// <summary>Finds the list or mapping at a path, if it is written out there.</summary>
    private YamlSpan? FindWritten(object[] path)
    {
        var span = _spans;
        foreach (var step in path)
        {
            span = span?.Child(step);
        }

        return span?.Form == YamlForm.Whole ? null : span;
    }

    private YamlText Replace(YamlSpan old, string flow)
    {
        if (old.Key is null || (old.Form != YamlForm.Block && old.End > old.Start))
        {
            var followsDash = old.Start > 0 && Text[old.Start - 1] == '-';
            return Splice(old.Start, old.End, followsDash ? $" {flow}" : flow);
        }

        // The old value is a block or is empty, so the new one goes straight after the key's colon.
        var afterColon = Text.IndexOf(':', old.Key.End) + 1;
        return Splice(afterColon, old.Form == YamlForm.Block ? old.End : afterColon, $" {flow}");
    }

    private YamlText Add(YamlSpan parent, string child)
    {
        if (parent.Form == YamlForm.Block)
        {
            return Insert(LineEnd(parent.End), $"\n{Indent(parent)}{child}");
        }

        if (parent.Children is [.., var last])
        {
            return Insert(last.End, $", {child}");
        }

        var closingBracket = parent.End - 1;
        return Insert(closingBracket, child);
    }

    private YamlText Cut(YamlSpan parent, YamlSpan child)
    {
        if (parent.Children.Count == 1)
        {
            return Replace(parent, child.Key is null ? "[]" : "{}");
        }

        var place = parent.Children.IndexOf(child);
        var start = ChildStart(parent, child);
        var startsItsLine = Text.AsSpan(LineStart(start)..start).IsWhiteSpace();
        if (parent.Form == YamlForm.Block && startsItsLine)
        {
            return Splice(LineStart(start), Math.Min(Text.Length, LineEnd(child.End) + 1), "");
        }

        if (place + 1 < parent.Children.Count)
        {
            return Splice(start, ChildStart(parent, parent.Children[place + 1]), "");
        }

        return Splice(parent.Children[place - 1].End, child.End, "");
    }

    /// <summary>Where a child begins with its key, its dash or its anchor.</summary>
    private int ChildStart(YamlSpan parent, YamlSpan child)
    {
        if (child.Key is { } key)
        {
            return key.Start;
        }

        var place = parent.Children.IndexOf(child);
        var contentStart = parent.Form == YamlForm.Flow ? parent.Start + 1 : parent.Start;
        var at = place > 0 ? parent.Children[place - 1].End : contentStart;
        while (Text[at] is ' ' or '\t' or '\n' or ',' or '#')
        {
            at = Text[at] == '#' ? LineEnd(at) : at + 1;
        }

        return at;
    }

    private string Indent(YamlSpan block)
    {
        var firstChild = ChildStart(block, block.Children[0]);
        return new string(' ', firstChild - LineStart(firstChild));
    }

    private int LineStart(int at) => Text.AsSpan(0, at).LastIndexOf('\n') + 1;

    private int LineEnd(int at)
    {
        var newline = Text.IndexOf('\n', at);
        return newline >= 0 ? newline : Text.Length;
    }

    /// <summary>Gives each comment within a range as a line, indented like the range's first line.</summary>
    private string CommentLines(int start, int end)
    {
        if (!Text.AsSpan(start..end).Contains('#'))
        {
            return "";
        }

        var spaces = Text.AsSpan(LineStart(start)).IndexOfAnyExcept(' ');
        var indent = new string(' ', Math.Max(0, spaces));
        var comments = YamlSpan.Comments(Text).Where(comment => comment.Start >= start && comment.Start < end);
        return string.Concat(comments.Select(comment => $"{indent}{comment.Text}\n"));
    }

    private YamlText Insert(int at, string text) => Splice(at, at, text);

    /// <summary>Replaces a range of the text. The comments within it move above its first line.</summary>
    private YamlText Splice(int start, int end, string replacement)
    {
        var line = LineStart(start);
        var edited = Text[..line] + CommentLines(start, end) + Text[line..start] + replacement + Text[end..];
        try
        {
            return new YamlText(edited);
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
