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

    /// <summary>The unit of measure of each metric that has one.</summary>
    [JsonPropertyName("units")]
    public Dictionary<string, string> Units { get; set; } = [];

    /// <summary>How much this birth counts towards <see cref="SparkplugNodes.MaxAnnounced"/>.</summary>
    [JsonIgnore]
    public int Size => 1 + Aliases.Count + SignedTypes.Count + Units.Count;
}

/// <summary>A channel of the model, on one asset.</summary>
internal readonly record struct AssetChannel(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("channel")] string Channel
);

/// <summary>An edge node's session.</summary>
internal sealed class Node
{
    /// <summary>The bdSeq of its birth, which the death of that session repeats.</summary>
    [JsonPropertyName("session")]
    public ulong? Session { get; set; }

    /// <summary>The birth of each living device by its name, and the node's own under the empty name.</summary>
    [JsonPropertyName("births")]
    public Dictionary<string, Birth> Births { get; init; } = [];

    /// <summary>The channels that each device, or the node under the empty name, has fed since its last death.</summary>
    [JsonPropertyName("channels")]
    public Dictionary<string, HashSet<AssetChannel>> Channels { get; set; } = [];

    [JsonPropertyName("dead")]
    public bool Dead { get; set; }

    /// <summary>The last sequence number, which is unknown after a restart.</summary>
    [JsonIgnore]
    public ulong? Sequence { get; set; }

    /// <summary>Whether every message since the node's birth has been seen. It is false after a restart.</summary>
    [JsonIgnore]
    public bool IsSeenWhole { get; set; }

    /// <summary>When the node was last asked for a rebirth.</summary>
    [JsonIgnore]
    public DateTime LastRequestTime { get; set; }
}

/// <summary>Keeps the sessions of all nodes, by group and node id, in bounded memory.</summary>
internal sealed class SparkplugNodes
{
    public const int MaxNodes = 10_000;
    public const int MaxAnnounced = 500_000;

    /// <summary>A channel beyond this many is not remembered, so it turns stale only by its silence.</summary>
    private const int MaxChannels = 500_000;

    private const int FormatVersion = 1;

    private Dictionary<string, Node> _nodes = [];
    private int _announcedSize;
    private int _channelCount;

    /// <summary>Whether <see cref="TakeChanged"/> has anything to return.</summary>
    public bool HasChanged { get; private set; }

    /// <summary>Finds or adds a node. At the limit, nodes that are dead or were never born make room.</summary>
    public Node GetOrAdd(string id)
    {
        if (_nodes.TryGetValue(id, out var node))
        {
            return node;
        }

        if (_nodes.Count >= MaxNodes)
        {
            RemoveIdleNodes();
        }

        if (_nodes.Count >= MaxNodes)
        {
            throw new UnreadableException($"there are more than the limit of {MaxNodes} Sparkplug nodes");
        }

        node = new Node();
        _nodes[id] = node;
        return node;
    }

    /// <summary>Replaces a device's birth, or the node's own if the name is empty. Null forgets the birth.</summary>
    public void Announce(Node node, string device, Birth? birth)
    {
        HasChanged = true;
        if (node.Births.Remove(device, out var earlier))
        {
            _announcedSize -= earlier.Size;
        }

        if (birth is null)
        {
            return;
        }

        if (_announcedSize + birth.Size > MaxAnnounced)
        {
            throw new UnreadableException(
                $"Sparkplug births have announced more than the limit of {MaxAnnounced} aliases"
            );
        }

        node.Births[device] = birth;
        _announcedSize += birth.Size;
    }

    /// <summary>Forgets all that a node's last session announced.</summary>
    public void Reset(Node node, bool dead, ulong? session)
    {
        _announcedSize -= node.Births.Values.Sum(birth => birth.Size);
        node.Births.Clear();
        node.Dead = dead;
        node.Session = session;
        HasChanged = true;
    }

    /// <summary>Forgets the aliases of a node and its devices. What was announced by name stays.</summary>
    public void ForgetAliases(Node node)
    {
        foreach (var birth in node.Births.Values.Where(birth => birth.Aliases.Count > 0))
        {
            _announcedSize -= birth.Aliases.Count;
            birth.Aliases.Clear();
            HasChanged = true;
        }
    }

    /// <summary>Notes that a device feeds these channels.</summary>
    public void AddChannels(Node node, string device, List<AssetChannel> fed)
    {
        if (fed.Count == 0 || _channelCount >= MaxChannels)
        {
            return;
        }

        if (!node.Channels.TryGetValue(device, out var channels))
        {
            channels = [];
            node.Channels[device] = channels;
        }

        foreach (var channel in fed)
        {
            if (channels.Add(channel))
            {
                _channelCount++;
                HasChanged = true;
            }
        }
    }

    /// <summary>Returns the channels that a device has fed, and forgets them.</summary>
    public HashSet<AssetChannel> TakeChannels(Node node, string device)
    {
        if (!node.Channels.Remove(device, out var channels))
        {
            return [];
        }

        _channelCount -= channels.Count;
        HasChanged = true;
        return channels;
    }

    /// <summary>Returns all sessions as versioned JSON, or null if nothing has changed since the last call.</summary>
    public string? TakeChanged()
    {
        if (!HasChanged)
        {
            return null;
        }

        var state = JsonSerializer.Serialize(new Stored(FormatVersion, _nodes), Json.Compact);
        HasChanged = false;
        return state;
    }

    public void Restore(string state)
    {
        var stored = JsonSerializer.Deserialize<Stored>(state, Json.Compact)!;
        if (stored.Version > FormatVersion)
        {
            throw new BadInputException(
                $"the stored Sparkplug aliases have format version {stored.Version}, "
                    + $"and this Sparewatch reads up to {FormatVersion}; upgrade it"
            );
        }

        _nodes = stored.Nodes;
        _announcedSize = _nodes.Values.SelectMany(node => node.Births.Values).Sum(birth => birth.Size);
        _channelCount = _nodes.Values.Sum(CountChannels);
    }

    private static int CountChannels(Node node) => node.Channels.Values.Sum(channels => channels.Count);

    private void RemoveIdleNodes()
    {
        foreach (var (id, node) in _nodes)
        {
            if (node.Births.Count == 0)
            {
                _nodes.Remove(id);
                _channelCount -= CountChannels(node);
            }
        }
    }

    private sealed record Stored(
        [property: JsonPropertyName("version")] int Version,
        [property: JsonPropertyName("nodes")] Dictionary<string, Node> Nodes
    );
}
