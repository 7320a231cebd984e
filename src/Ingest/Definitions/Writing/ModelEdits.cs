using System.Text;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>Collects edits of a model's text, and makes them all in one pass.</summary>
/// <remarks>
/// <see cref="YamlText"/> parses its whole text again after each edit, which is too slow for thousands of them. So it
/// is given one parameter's text at a time.
/// </remarks>
internal sealed class ModelEdits(ModelLayout layout)
{
    private const string RemovedNote = "# Removed by sparewatch init, as the database no longer has it:";

    private readonly string _text = layout.Text;
    private readonly List<Splice> _splices = [];

    /// <summary>Gives these settings the database's values.</summary>
    public void Change(WrittenParameter parameter, IEnumerable<Difference> differences)
    {
        var span = parameter.Span;
        var end = span.Form == YamlForm.Block ? LineEnd(span.End) : span.End;
        var own = new YamlText(IndentAt(span.Start) + _text[span.Start..end]);

        // Removals come last, so that no mapping is empty in between.
        foreach (var difference in differences.OrderBy(difference => difference.Now is null))
        {
            object[] path = [.. difference.Path];
            own = difference.Now is { } now ? own.Set(path, YamlFlow.Of(now)) : own.Remove(path);
        }

        _splices.Add(new Splice(span.Start, end, own.Text.TrimStart(' ').TrimEnd('\n')));
    }

    /// <summary>Whether the parameter has its lines to itself, and begins on the line of its dash.</summary>
    public bool CanRemove(WrittenParameter parameter)
    {
        var start = parameter.Span.Start;
        var isInBlockList = parameter.Block.ParameterList?.Form == YamlForm.Block;
        return !parameter.IsShared && isInBlockList && _text.AsSpan(LineStart(start)..start).Trim() is "-";
    }

    /// <summary>Turns the parameter's lines into comments, so that nothing that a person wrote there is lost.</summary>
    public void Remove(WrittenParameter parameter)
    {
        var start = LineStart(parameter.Span.Start);
        var end = LineEnd(parameter.Span.End);
        var indent = new string(' ', _text.AsSpan(start).IndexOf('-'));
        var lines = _text[start..end]
            .Split('\n')
            .Select(line => line.StartsWith(indent, StringComparison.Ordinal) ? line[indent.Length..] : line)
            .Select(line => $"\n{indent}# {line}".TrimEnd(' '));
        _splices.Add(new Splice(start, end, indent + RemovedNote + string.Concat(lines)));
    }

    /// <summary>Keeps <c>parameters</c> a list when all its items have become comments.</summary>
    public void MarkEmpty(WrittenBlock block) => Insert(_text.IndexOf(':', block.ParameterList!.Key!.End) + 1, " []");

    public void AddParameters(WrittenBlock block, IReadOnlyList<DefinedParameter> parameters) =>
        Append(block.ParameterList!, parameters.SelectMany(ParameterText.Lines), parameters.Select(ParameterText.Flow));

    public void AddBlocks(IReadOnlyList<DraftedBlock> blocks) =>
        Append(layout.BlockList, blocks.SelectMany(block => block.Lines()), blocks.Select(block => block.Flow()));

    /// <summary>Insertions at one place stay in the order in which they were asked for.</summary>
    public string Apply()
    {
        var edited = new StringBuilder();
        var copied = 0;
        foreach (var splice in _splices.OrderBy(splice => splice.Start))
        {
            edited.Append(_text.AsSpan(copied..splice.Start)).Append(splice.Text);
            copied = splice.End;
        }

        return edited.Append(_text.AsSpan(copied)).ToString();
    }

    private void Append(YamlSpan list, IEnumerable<string> lines, IEnumerable<string> flowItems)
    {
        if (list.Form == YamlForm.Block)
        {
            var indent = IndentAt(FirstDash(list));
            Insert(LineEnd(list.End), string.Concat(lines.Select(line => $"\n{indent}{line}")));
        }
        else if (list.Children is [.., var last])
        {
            Insert(last.End, string.Concat(flowItems.Select(item => $", {item}")));
        }
        else
        {
            Insert(list.Start + 1, string.Join(", ", flowItems));
        }
    }

    /// <summary>A list with an anchor starts on the line before its first item, where a comment may follow.</summary>
    private int FirstDash(YamlSpan list)
    {
        var at = list.Start;
        if (_text.AsSpan(LineStart(at)..at).Trim() is "-")
        {
            return _text.LastIndexOf('-', at - 1);
        }

        while (_text[at] != '-')
        {
            at = _text[at] == '#' ? LineEnd(at) : at + 1;
        }

        return at;
    }

    private void Insert(int at, string text) => _splices.Add(new Splice(at, at, text));

    private string IndentAt(int at) => new(' ', at - LineStart(at));

    private int LineStart(int at) => _text.AsSpan(0, at).LastIndexOf('\n') + 1;

    /// <summary>The text ends with a line feed.</summary>
    private int LineEnd(int at) => _text.IndexOf('\n', at);

    private sealed record Splice(int Start, int End, string Text);
}
