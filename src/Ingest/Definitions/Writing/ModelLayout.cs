using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;
using YamlDotNet.Core;
using YamlDotNet.Core.Tokens;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>A block of a model, and where it stands in the text.</summary>
internal sealed record WrittenBlock(string Id, YamlSpan Span)
{
    public YamlSpan? ParameterList => Span.Child("parameters");

    /// <summary>Whether its parameters are a list of its own, and not an alias or the result of a merge.</summary>
    public bool CanGrow => ParameterList is { Form: not YamlForm.Whole };
}

/// <summary>A parameter of a model, and where it stands in the text.</summary>
/// <param name="IsShared">Whether it holds an anchor or an alias, so that an edit could reach another place.</param>
internal sealed record WrittenParameter(
    string Channel,
    YamlValue Value,
    YamlSpan Span,
    WrittenBlock Block,
    bool IsShared
);

/// <summary>Finds the blocks and parameters in the text of a valid model.</summary>
internal sealed class ModelLayout
{
    private readonly List<int> _anchorsAndAliases;

    public ModelLayout(string text, string file)
    {
        Text = text;
        var root = YamlDocument.Parse(text, "the model", new YamlErrors(file))!;
        var spans = YamlSpan.Parse(text);
        if (spans.Form != YamlForm.Block || spans.Child("blocks") is not { Form: not YamlForm.Whole } blockList)
        {
            throw new BadInputException($"{file}: only a model in YAML with its own list of blocks can be updated");
        }

        BlockList = blockList;
        HasStructure = root.Entry("structure") is not null;
        _anchorsAndAliases = text.Contains('&') ? FindAnchorsAndAliases(text) : [];
        foreach (var (value, span) in root.Entry("blocks")!.List().Zip(blockList.Children))
        {
            var block = new WrittenBlock(value.Entry("id")!.Scalar!, span);
            Blocks.Add(block.Id, block);
            AddParameters(block, value.Entry("parameters")?.List() ?? []);
        }
    }

    public string Text { get; }

    public YamlSpan BlockList { get; }

    public bool HasStructure { get; }

    public Dictionary<string, WrittenBlock> Blocks { get; } = [];

    public List<WrittenParameter> Parameters { get; } = [];

    private static List<int> FindAnchorsAndAliases(string text)
    {
        var found = new List<int>();
        var scanner = new Scanner(new StringReader(text));
        while (scanner.MoveNext())
        {
            if (scanner.Current is Anchor or AnchorAlias)
            {
                found.Add((int)scanner.Current.Start.Index);
            }
        }

        return found;
    }

    private void AddParameters(WrittenBlock block, IReadOnlyList<YamlValue> values)
    {
        var previousEnd = block.ParameterList?.Start ?? 0;
        foreach (var (index, value) in values.Index())
        {
            var span = block.ParameterList?.Child(index);
            var isShared = span is null || span.Form == YamlForm.Whole || HasAnchorOrAlias(previousEnd, span.End);
            Parameters.Add(
                new WrittenParameter(value.Entry("channel")!.Scalar!, value, span ?? block.Span, block, isShared)
            );
            previousEnd = span?.End ?? previousEnd;
        }
    }

    private bool HasAnchorOrAlias(int start, int end)
    {
        var found = _anchorsAndAliases.BinarySearch(start);
        var next = found >= 0 ? found : ~found;
        return next < _anchorsAndAliases.Count && _anchorsAndAliases[next] < end;
    }
}
