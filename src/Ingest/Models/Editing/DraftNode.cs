using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models.Editing;

/// <summary>Says whether a node of a draft is a block or a gate, and which gate.</summary>
internal enum NodeKind
{
    Block,
    All,
    Any,
    AtLeast,
    Not,
}

/// <summary>A block or a gate of a draft, which may be unfinished.</summary>
/// <param name="path">Where it is in the YAML.</param>
/// <param name="name">A block's id or a part's name. The structure and the gates inside others have none.</param>
internal sealed class DraftNode(object[] path, NodeKind kind, string? name, YamlValue? value)
{
    public object[] Path => path;

    public NodeKind Kind => kind;

    public string? Name => name;

    /// <summary>Null for a structure that is left to its default.</summary>
    public YamlValue? Value => value;

    /// <summary>Identifies the node within its draft. Most edits leave it unchanged.</summary>
    public string Id { get; } =
        name is null ? string.Join('/', path.Select(step => $"{step}".Replace("/", "//"))) : $"{path[0]}:{name}";

    public bool IsSystem => path is ["structure"];

    /// <summary>Its inputs, each with the path that names or holds it.</summary>
    public List<(DraftNode Node, object[] Path)> Members { get; } = [];

    /// <summary>The path of a gate's members.</summary>
    public object[] MembersPath => [.. path, KeyOf(kind)];

    public static string KeyOf(NodeKind kind) =>
        kind switch
        {
            NodeKind.All => "all",
            NodeKind.Any => "any",
            NodeKind.Not => "not",
            _ => "of",
        };

    /// <summary>This node, and its inputs at any depth.</summary>
    public HashSet<DraftNode> WithAllInputs()
    {
        var seen = new HashSet<DraftNode> { this };
        var pending = new Stack<DraftNode>([this]);
        while (pending.TryPop(out var node))
        {
            foreach (var (member, _) in node.Members)
            {
                if (seen.Add(member))
                {
                    pending.Push(member);
                }
            }
        }

        return seen;
    }
}
