using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Models.Editing;

/// <summary>A model in the editor. Its text is all there is, so nothing can be lost; an edit gives a new draft, or is refused.</summary>
internal sealed class ModelDraft(YamlText yaml)
{
    public const string Blank = "version: 1\nname: new-system\nblocks: []\nstructure: {all: []}\n";

    public YamlText Yaml => yaml;

    public DraftGraph Graph { get; } = new(yaml);

    public string FreeName(string stem) =>
        Enumerable.Range(1, int.MaxValue).Select(number => $"{stem}-{number}").First(name => Graph.Named(name) is null);

    public ModelDraft Add(NodeKind kind, string name)
    {
        var flow = YamlFlow.Of(Unused(name));
        return new(
            kind switch
            {
                // An empty list is written on one line, but blocks read better one to a line.
                NodeKind.Block
                    when yaml.Text.Contains("\nblocks: []\n", StringComparison.Ordinal)
                        && yaml["blocks"]?.Items is [] => new YamlText(
                    yaml.Text.Replace("\nblocks: []\n", $"\nblocks:\n  - {{id: {flow}}}\n", StringComparison.Ordinal)
                ),
                NodeKind.Block => yaml.Append(["blocks"], $"{{id: {flow}}}"),
                _ => yaml.Set(
                    ["parts", name],
                    kind == NodeKind.AtLeast ? "{at_least: 2, of: []}" : $"{{{DraftNode.KeyOf(kind)}: []}}"
                ),
            }
        );
    }

    /// <summary>Sets a scalar. Empty text removes it, and any mapping that this leaves empty.</summary>
    public ModelDraft Set(object[] path, string text)
    {
        if (!string.IsNullOrWhiteSpace(text))
        {
            return new(yaml.Set(path, YamlFlow.Of(text.Trim())));
        }

        var edited = yaml.Remove(path);
        return new(
            path is [.. var above, _] && above is [_, .., string] && edited[above]?.Entries is []
                ? edited.Remove(above)
                : edited
        );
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
        object[] count = [.. gate.Path, "at_least"];
        return new(
            kind == NodeKind.AtLeast
                ? edited.Set(count, $"{Math.Clamp(gate.Members.Count, 1, 2)}")
                : edited.Remove(count)
        );
    }

    public ModelDraft Connect(DraftNode member, DraftNode gate)
    {
        var fault =
            gate.Kind == NodeKind.Block ? "A block takes no inputs: connect to a gate."
            : member.IsSystem ? "The system is not an input of anything."
            : member.WithAllInputs().Contains(gate) ? "That would make the gate contain itself."
            : gate.Members.Exists(input => input.Node == member) ? "They are connected already."
            : gate is { Kind: NodeKind.Not, Members.Count: > 0 } ? "A 'not' gate takes one input."
            : null;
        if (fault is not null)
        {
            throw new BadInputException(fault);
        }

        var name = member.Name ?? FreeName("gate");
        var draft = member.Name is null ? Rename(member, name) : this;
        var written = draft.WrittenOut(draft.Graph.Nodes.Find(node => node.Id == gate.Id)!);
        return new(
            gate.Kind == NodeKind.Not
                ? written.Set(gate.MembersPath, YamlFlow.Of(name))
                : written.Append(gate.MembersPath, YamlFlow.Of(name))
        );
    }

    /// <summary>A gate that was written inside the other becomes a part, so that it stays in the picture.</summary>
    public ModelDraft Disconnect(DraftNode gate, int input)
    {
        var member = gate.Members[input].Node;
        var draft = member.Name is null ? Rename(member, FreeName("gate")) : this;
        draft = new ModelDraft(draft.WrittenOut(gate));
        return new(Without(draft.Yaml, draft.Graph.Nodes.Find(node => node.Id == gate.Id)!.Members[input].Path));
    }

    /// <summary>Naming a gate that is written inside another makes it a part.</summary>
    public ModelDraft Rename(DraftNode node, string name)
    {
        if (name == node.Name)
        {
            return this;
        }

        var flow = YamlFlow.Of(Unused(name));
        if (node.Name is null)
        {
            return new(yaml.Set(["parts", name], YamlFlow.Of(node.Value!)).Set(node.Path, flow));
        }

        var edited = Mentions(node).Aggregate(yaml, (text, path) => text.Set(path, flow));
        return new(
            node.Kind == NodeKind.Block ? edited.Set([.. node.Path, "id"], flow) : edited.RenameKey(node.Path, name)
        );
    }

    /// <summary>Removes a node and its connections, with a block's event rules and what was learned of it. A gate's inputs stay.</summary>
    public ModelDraft Delete(DraftNode node)
    {
        var draft = this;
        foreach (var (member, _) in node.Members.Where(member => member.Node.Name is null))
        {
            draft = draft.Rename(member, draft.FreeName("gate"));
        }

        // From the last to the first, so that the indexes of the others hold. An alias may take several with it.
        while (node.Name is not null && draft.Mentions(draft.Graph.Named(node.Name)!).LastOrDefault() is { } mention)
        {
            draft = new ModelDraft(Without(draft.Yaml, mention));
        }

        var edited = node.Name is null ? Without(draft.Yaml, node.Path) : draft.Yaml.Remove(node.Path);
        return new(edited["parts"]?.Entries is [] ? edited.Remove(["parts"]) : edited);
    }

    private static YamlText Without(YamlText text, object[] member) =>
        member switch
        {
            [.., int] => text.Remove(member),
            ["learned" or "sources", .., int, "block"] => text.Remove(member[..^1]),
            ["structure"] or ["parts", _] => text.Set(member, "{all: []}"),
            _ => text.Set(member, "[]"),
        };

    private string Unused(string name)
    {
        if (
            (Names.Fault(name) ?? (Graph.Named(name) is null ? null : $"'{name}' already names a block or a gate")) is
            { } fault
        )
        {
            throw new BadInputException($"{char.ToUpperInvariant(fault[0])}{fault[1..]}.");
        }

        return name;
    }

    /// <summary>The text, with a gate that is implied or is just a name written as an 'all'.</summary>
    private YamlText WrittenOut(DraftNode gate)
    {
        if (gate.Value?.Entries is not null)
        {
            return yaml;
        }

        return yaml.Set(
            gate.Path,
            $"{{all: [{string.Join(", ", gate.Members.Select(member => YamlFlow.Of(member.Node.Name ?? "")))}]}}"
        );
    }

    /// <summary>The paths of the scalars that refer to a named node.</summary>
    private IEnumerable<object[]> Mentions(DraftNode node)
    {
        IEnumerable<object[]> InItems(object[] list, string key) =>
            (yaml[list]?.Items ?? [])
                .Select((_, index) => (object[])[.. list, index, key])
                .SelectMany(path => yaml[path]?.Items?.Select((_, index) => (object[])[.. path, index]) ?? [path]);

        IEnumerable<object[]> elsewhere =
            node.Kind != NodeKind.Block
                ? []
                :
                [
                    .. InItems(["blocks"], "feeds"),
                    .. InItems(["common_causes"], "blocks"),
                    .. (yaml["sources"]?.Items ?? []).SelectMany(
                        (_, index) => InItems(["sources", index, "events"], "block")
                    ),
                    .. (yaml["learned"]?.Entries ?? []).SelectMany(section =>
                        InItems(["learned", section.Key], "block")
                    ),
                ];
        return Graph
            .Nodes.SelectMany(gate => gate.Members)
            .Select(member => member.Path)
            .Concat(elsewhere)
            .Where(path => yaml[path]?.Scalar == node.Name);
    }
}
