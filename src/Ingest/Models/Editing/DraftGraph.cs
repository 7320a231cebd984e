using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Models.Editing;

/// <summary>The blocks and gates of a draft, as a graph for the editor.</summary>
/// <remarks>It skips what it does not understand. <see cref="ModelReader"/> reports those errors.</remarks>
internal sealed class DraftGraph
{
    private static readonly NodeKind[] GateKinds = [NodeKind.All, NodeKind.Any, NodeKind.Not, NodeKind.AtLeast];

    private readonly Dictionary<string, DraftNode> _named = [];

    public DraftGraph(YamlText yaml)
    {
        foreach (var (index, block) in (yaml["blocks"]?.Items ?? []).Index())
        {
            AddNamed(new DraftNode(["blocks", index], NodeKind.Block, yaml["blocks", index, "id"]?.Scalar, block));
        }

        foreach (var part in yaml["parts"]?.Entries ?? [])
        {
            AddNamed(Gate(["parts", part.Key], part.Key, part));
        }

        System = Gate(["structure"], name: null, yaml["structure"]);
        Nodes.Add(System);

        // The list grows as gates are found inside others.
        for (var i = 0; i < Nodes.Count; i++)
        {
            ReadMembers(Nodes[i], yaml);
        }
    }

    public List<DraftNode> Nodes { get; } = [];

    public DraftNode System { get; }

    public DraftNode? Named(string name) => _named.GetValueOrDefault(name);

    private static DraftNode Gate(object[] path, string? name, YamlValue? value)
    {
        var kind = GateKinds.FirstOrDefault(gate => value?.Entry(DraftNode.KeyOf(gate)) is not null, NodeKind.All);
        return new DraftNode(path, kind, name, value);
    }

    private void AddNamed(DraftNode node)
    {
        if (node.Name is not null && _named.TryAdd(node.Name, node))
        {
            Nodes.Add(node);
        }
    }

    private void ReadMembers(DraftNode gate, YamlText yaml)
    {
        if (gate.Kind == NodeKind.Block)
        {
            return;
        }

        if (gate.Value is null)
        {
            // A model with no structure needs every block.
            var blocks = Nodes.Where(node => node.Kind == NodeKind.Block);
            gate.Members.AddRange(blocks.Select(block => (block, gate.Path)));
            return;
        }

        var path = gate.Value.Entries is null ? gate.Path : gate.MembersPath;
        var members = yaml[path];
        if (members?.Items is { } items)
        {
            foreach (var (index, item) in items.Index())
            {
                AddMember(gate, item, [.. path, index]);
            }
        }
        else if (members is not null)
        {
            AddMember(gate, members, path);
        }
    }

    private void AddMember(DraftNode gate, YamlValue value, object[] path)
    {
        if (value.Entries is not null)
        {
            var inner = Gate(path, name: null, value);
            Nodes.Add(inner);
            gate.Members.Add((inner, path));
        }
        else if (Named(value.Scalar ?? "") is { } member)
        {
            gate.Members.Add((member, path));
        }
    }
}
