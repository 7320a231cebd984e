using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Models.Editing;

/// <summary>Reads the blocks and gates of a draft. It passes over what it does not understand, which the model's reader reports.</summary>
internal sealed class DraftGraph
{
    private static readonly NodeKind[] Gates = [NodeKind.All, NodeKind.Any, NodeKind.Not, NodeKind.AtLeast];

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

        Nodes.Add(System = Gate(["structure"], null, yaml["structure"]));

        // The list grows as gates are found inside others.
        for (var i = 0; i < Nodes.Count; i++)
        {
            ReadMembers(Nodes[i], yaml);
        }
    }

    public List<DraftNode> Nodes { get; } = [];

    public DraftNode System { get; }

    public DraftNode? Named(string name) => _named.GetValueOrDefault(name);

    private static DraftNode Gate(object[] path, string? name, YamlValue? value) =>
        new(
            path,
            Gates.FirstOrDefault(
                kind => value?.Entries?.Any(entry => entry.Key == DraftNode.KeyOf(kind)) == true,
                NodeKind.All
            ),
            name,
            value
        );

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
            gate.Members.AddRange(Nodes.Where(node => node.Kind == NodeKind.Block).Select(block => (block, gate.Path)));
            return;
        }

        var path = gate.Value.Entries is null ? gate.Path : gate.MembersPath;
        var members = yaml[path] switch
        {
            { Items: { } items } => items.Select((item, index) => (item, (object[])[.. path, index])),
            { } only => [(only, path)],
            null => [],
        };
        foreach (var (value, place) in members)
        {
            if (value.Entries is not null)
            {
                Nodes.Add(Gate(place, null, value));
            }

            if ((value.Entries is null ? Named(value.Scalar ?? "") : Nodes[^1]) is { } member)
            {
                gate.Members.Add((member, place));
            }
        }
    }
}
