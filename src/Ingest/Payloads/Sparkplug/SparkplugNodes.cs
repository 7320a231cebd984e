using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;

namespace Sparewatch.Ingest.Payloads.Sparkplug;

/// <summary>What the birth of a node or a device announced, which its data messages leave out.</summary>
internal sealed class Birth
{
    [JsonPropertyName("aliases")]
    public Dictionary<ulong, string> Aliases { get; init; } = [];

    /// <summary>The types of the metrics that are signed integers, which cannot be read without them.</summary>
    [JsonPropertyName("signed_types")]
    public Dictionary<string, uint> SignedTypes { get; init; } = [];

    [JsonIgnore]
    public int Size => 1 + Aliases.Count + SignedTypes.Count;
}

/// <summary>An edge node's session.</summary>
internal sealed class Node
{
    /// <summary>The bdSeq of its birth, which the death of that session repeats.</summary>
    [JsonPropertyName("session")]
    public ulong? Session { get; set; }

    /// <summary>The node's own under the empty name, and each living device's.</summary>
    [JsonPropertyName("births")]
    public Dictionary<string, Birth> Births { get; init; } = [];

    [JsonPropertyName("dead")]
    public bool Dead { get; set; }

    /// <summary>The last sequence number, which is unknown after a restart.</summary>
    [JsonIgnore]
    public ulong? Sequence { get; set; }

    [JsonIgnore]
    public DateTime AskedAt { get; set; }
}

/// <summary>The sessions of all nodes, by group and node id, within limits.</summary>
internal sealed class SparkplugNodes
{
    public const int MaxNodes = 10_000;
    public const int MaxAnnounced = 500_000;

    private const int FormatVersion = 1;

    private Dictionary<string, Node> _nodes = [];
    private int _announced;
    private bool _changed;

    /// <summary>The node, new if need be. At the limit, nodes that are dead or were never born make room.</summary>
    public Node Find(string id)
    {
        if (_nodes.TryGetValue(id, out var node))
        {
            return node;
        }

        foreach (var (idle, _) in _nodes.Count < MaxNodes ? [] : _nodes.Where(known => known.Value.Births.Count == 0))
        {
            _nodes.Remove(idle);
        }

        if (_nodes.Count < MaxNodes)
        {
            return _nodes[id] = new Node();
        }

        throw new UnreadableException($"there are more than the limit of {MaxNodes} Sparkplug nodes");
    }

    /// <summary>Replaces what a device, or with the empty name the node, has announced. Null forgets it.</summary>
    public void Announce(Node node, string device, Birth? birth)
    {
        _changed = true;
        _announced -= node.Births.Remove(device, out var earlier) ? earlier.Size : 0;
        if (birth is null)
        {
            return;
        }

        if (_announced + birth.Size > MaxAnnounced)
        {
            throw new UnreadableException(
                $"Sparkplug births have announced more than the limit of {MaxAnnounced} aliases"
            );
        }

        node.Births[device] = birth;
        _announced += birth.Size;
    }

    /// <summary>Forgets all that a node's last session announced.</summary>
    public void Reset(Node node, bool dead, ulong? session)
    {
        _announced -= node.Births.Values.Sum(birth => birth.Size);
        node.Births.Clear();
        node.Dead = dead;
        node.Session = session;
        _changed = true;
    }

    public string? TakeChanged()
    {
        var state = _changed ? JsonSerializer.Serialize(new Stored(FormatVersion, _nodes), Json.Compact) : null;
        _changed = false;
        return state;
    }

    public void Restore(string state)
    {
        var stored = JsonSerializer.Deserialize<Stored>(state, Json.Compact)!;
        _nodes =
            stored.Version <= FormatVersion
                ? stored.Nodes
                : throw new BadInputException(
                    $"the stored Sparkplug aliases have format version {stored.Version}, and this Sparewatch reads up to {FormatVersion}; upgrade it"
                );
        _announced = _nodes.Values.SelectMany(node => node.Births.Values).Sum(birth => birth.Size);
    }

    private sealed record Stored(
        [property: JsonPropertyName("version")] int Version,
        [property: JsonPropertyName("nodes")] Dictionary<string, Node> Nodes
    );
}
