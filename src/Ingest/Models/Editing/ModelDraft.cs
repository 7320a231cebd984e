using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Models.Editing;

/// <summary>A model in the editor. Each edit gives a new draft, or is refused.</summary>
/// <remarks>The YAML text is the draft's only state, so nothing that the user wrote can be lost.</remarks>
internal sealed class ModelDraft(YamlText yaml)
{
    public const string Blank = "version: 1\nname: new-system\nblocks: []\nstructure: {all: []}\n";

    private const string EmptyBlocksLine = "\nblocks: []\n";

    /// <summary>A new at_least gate needs two inputs, since with one it would be an 'any' gate.</summary>
    private const int DefaultAtLeast = 2;

    public YamlText Yaml => yaml;

    public DraftGraph Graph { get; } = new(yaml);

    public string FreeName(string stem) =>
        Enumerable.Range(1, int.MaxValue).Select(number => $"{stem}-{number}").First(name => Graph.Named(name) is null);

    public ModelDraft Add(NodeKind kind, string name)
    {
        CheckNameIsFree(name);
        if (kind == NodeKind.Block)
        {
            return AddBlock(name);
        }

        var count = kind == NodeKind.AtLeast ? $"at_least: {DefaultAtLeast}, " : "";
        return new(yaml.Set(["parts", name], $"{{{count}{DraftNode.KeyOf(kind)}: []}}"));
    }

    /// <summary>Sets a scalar. Empty text removes it, and any mapping that this leaves empty.</summary>
    public ModelDraft Set(object[] path, string text)
    {
        if (!string.IsNullOrWhiteSpace(text))
        {
            return new(yaml.Set(path, YamlFlow.Of(text.Trim())));
        }

        var edited = yaml.Remove(path);
        if (path is [_, .., string, _] && edited[path[..^1]]?.Entries is [])
        {
            edited = edited.Remove(path[..^1]);
        }

        return new(edited);
    }

    public ModelDraft AddParameter(DraftNode block, string channel) =>
        new(yaml.Append([.. block.Path, "parameters"], $"{{channel: {YamlFlow.Of(channel)}}}"));

    public ModelDraft SetKind(DraftNode gate, NodeKind kind)
    {
        if (kind == gate.Kind)
        {
            return this;
        }

        var edited = WrittenOut(gate).RenameKey(gate.MembersPath, DraftNode.KeyOf(kind));
        object[] countPath = [.. gate.Path, "at_least"];
        if (kind != NodeKind.AtLeast)
        {
            return new(edited.Remove(countPath));
        }

        return new(edited.Set(countPath, $"{Math.Clamp(gate.Members.Count, 1, DefaultAtLeast)}"));
    }

    public ModelDraft Connect(DraftNode member, DraftNode gate)
    {
        if (ConnectionFault(member, gate) is { } fault)
        {
            throw new BadInputException(fault);
        }

        var name = member.Name ?? FreeName("gate");
        var draft = member.Name is null ? Rename(member, name) : this;
        var written = draft.WrittenOut(draft.Find(gate));
        if (gate.Kind == NodeKind.Not)
        {
            return new(written.Set(gate.MembersPath, YamlFlow.Of(name)));
        }

        return new(written.Append(gate.MembersPath, YamlFlow.Of(name)));
    }

    /// <summary>Removes a gate's input. An input that was written inside the gate stays, as a named part.</summary>
    public ModelDraft Disconnect(DraftNode gate, int input)
    {
        var member = gate.Members[input].Node;
        var draft = member.Name is null ? Rename(member, FreeName("gate")) : this;
        draft = new ModelDraft(draft.WrittenOut(gate));
        return new(Without(draft.Yaml, draft.Find(gate).Members[input].Path));
    }

    /// <summary>Naming a gate that is written inside another makes it a part.</summary>
    public ModelDraft Rename(DraftNode node, string name)
    {
        if (name == node.Name)
        {
            return this;
        }

        CheckNameIsFree(name);
        var flow = YamlFlow.Of(name);
        if (node.Name is null)
        {
            return new(yaml.Set(["parts", name], YamlFlow.Of(node.Value!)).Set(node.Path, flow));
        }

        var edited = yaml;
        foreach (var path in Mentions(node))
        {
            edited = edited.Set(path, flow);
        }

        if (node.Kind == NodeKind.Block)
        {
            edited = OverridesOf(node)
                .Aggregate(edited, (text, path) => text[path] is null ? text : text.RenameKey(path, name));
            return new(edited.Set([.. node.Path, "id"], flow));
        }

        return new(edited.RenameKey(node.Path, name));
    }

    /// <summary>Removes a node and its connections. A gate's inputs stay.</summary>
    /// <remarks>A block's event rules, its overrides, and what was learned about it, go with it.</remarks>
    public ModelDraft Delete(DraftNode node)
    {
        var draft = this;
        foreach (var (member, _) in node.Members.Where(member => member.Node.Name is null))
        {
            draft = draft.Rename(member, draft.FreeName("gate"));
        }

        // Going from the last mention keeps the others' indexes valid. Through an alias, one edit may remove several.
        while (node.Name is not null && draft.Mentions(draft.Graph.Named(node.Name)!).LastOrDefault() is { } mention)
        {
            draft = new ModelDraft(Without(draft.Yaml, mention));
        }

        var edited = node.Name is null ? Without(draft.Yaml, node.Path) : draft.Yaml.Remove(node.Path);
        edited = OverridesOf(node).Aggregate(edited, (text, path) => text[path] is null ? text : text.Remove(path));
        if (edited["parts"]?.Entries is [])
        {
            edited = edited.Remove(["parts"]);
        }

        return new(edited);
    }

    /// <summary>The places in <c>assets</c> that override a block.</summary>
    private IEnumerable<object[]> OverridesOf(DraftNode node) =>
        (yaml["assets"]?.Entries ?? [])
            .Where(asset => node.Kind == NodeKind.Block && asset.Entry("blocks")?.Entry(node.Name!) is not null)
            .Select(asset => new object[] { "assets", asset.Key, "blocks", node.Name! });

    private static string? ConnectionFault(DraftNode member, DraftNode gate)
    {
        if (gate.Kind == NodeKind.Block)
        {
            return "A block takes no inputs: connect to a gate.";
        }

        if (member.IsSystem)
        {
            return "The system is not an input of anything.";
        }

        if (member.WithAllInputs().Contains(gate))
        {
            return "That would make the gate contain itself.";
        }

        if (gate.Members.Exists(input => input.Node == member))
        {
            return "They are connected already.";
        }

        if (gate.Kind == NodeKind.Not && gate.Members.Count > 0)
        {
            return "A 'not' gate takes one input.";
        }

        return null;
    }

    /// <summary>Removes one mention of a node, in the way that suits its place.</summary>
    private static YamlText Without(YamlText text, object[] member) =>
        member switch
        {
            [.., int] => text.Remove(member),
            ["learned" or "sources", .., int, "block"] => text.Remove(member[..^1]),
            ["structure"] or ["parts", _] => text.Set(member, "{all: []}"),
            _ => text.Set(member, "[]"),
        };

    private ModelDraft AddBlock(string id)
    {
        var block = $"{{id: {YamlFlow.Of(id)}}}";

        // An empty list is written on one line, but blocks read better one to a line.
        if (yaml.Text.Contains(EmptyBlocksLine, StringComparison.Ordinal) && yaml["blocks"]?.Items is [])
        {
            var text = yaml.Text.Replace(EmptyBlocksLine, $"\nblocks:\n  - {block}\n", StringComparison.Ordinal);
            return new(new YamlText(text));
        }

        return new(yaml.Append(["blocks"], block));
    }

    /// <summary>Finds this draft's version of a node of an earlier draft.</summary>
    private DraftNode Find(DraftNode earlier) => Graph.Nodes.Find(node => node.Id == earlier.Id)!;

    private void CheckNameIsFree(string name)
    {
        var fault = Names.Fault(name);
        if (fault is null && Graph.Named(name) is not null)
        {
            fault = $"'{name}' already names a block or a gate";
        }

        if (fault is not null)
        {
            throw new BadInputException($"{char.ToUpperInvariant(fault[0])}{fault[1..]}.");
        }
    }

    /// <summary>Gives the text with the gate written as an 'all', if it was only implied or was just a name.</summary>
    private YamlText WrittenOut(DraftNode gate)
    {
        if (gate.Value?.Entries is not null)
        {
            return yaml;
        }

        var names = gate.Members.Select(member => YamlFlow.Of(member.Node.Name ?? ""));
        return yaml.Set(gate.Path, $"{{all: [{string.Join(", ", names)}]}}");
    }

    /// <summary>Gives the paths of the scalars that refer to a named node.</summary>
    private IEnumerable<object[]> Mentions(DraftNode node)
    {
        var paths = Graph.Nodes.SelectMany(gate => gate.Members).Select(member => member.Path).ToList();
        if (node.Kind == NodeKind.Block)
        {
            paths.AddRange(BlockReferencesOutsideStructure());
        }

        return paths.Where(path => yaml[path]?.Scalar == node.Name);
    }

    private List<object[]> BlockReferencesOutsideStructure()
    {
        List<object[]> paths = [.. PathsInItems(["blocks"], "feeds"), .. PathsInItems(["common_causes"], "blocks")];
        foreach (var source in ItemPaths(["sources"]))
        {
            paths.AddRange(PathsInItems([.. source, "events"], "block"));
        }

        foreach (var section in yaml["learned"]?.Entries ?? [])
        {
            paths.AddRange(PathsInItems(["learned", section.Key], "block"));
        }

        return paths;
    }

    /// <summary>Gives the path of a key in each item of a list, or of its items if the key holds a list.</summary>
    private List<object[]> PathsInItems(object[] list, string key)
    {
        var paths = new List<object[]>();
        foreach (var item in ItemPaths(list))
        {
            object[] path = [.. item, key];
            if (yaml[path]?.Items is null)
            {
                paths.Add(path);
            }
            else
            {
                paths.AddRange(ItemPaths(path));
            }
        }

        return paths;
    }

    private IEnumerable<object[]> ItemPaths(object[] list)
    {
        var count = yaml[list]?.Items?.Count ?? 0;
        for (var index = 0; index < count; index++)
        {
            yield return [.. list, index];
        }
    }
}
