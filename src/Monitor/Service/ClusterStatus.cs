using System.Text.Json.Serialization;

namespace Sparewatch.Monitor.Service;

/// <summary>Who owns and who follows each shard, as one node sees it.</summary>
/// <param name="Node">The node that answers; null for a process that is in no cluster.</param>
/// <param name="Risks">Why the next loss could stop the monitor. It is empty while the cluster is redundant.</param>
internal sealed record ClusterStatus(
    [property: JsonPropertyName("node")] string? Node,
    [property: JsonPropertyName("redundant")] bool Redundant,
    [property: JsonPropertyName("risks")] IReadOnlyList<string> Risks,
    [property: JsonPropertyName("warnings")] IReadOnlyList<string> Warnings,
    [property: JsonPropertyName("nodes")] IReadOnlyList<NodeStatus> Nodes,
    [property: JsonPropertyName("shards")] IReadOnlyList<ShardStatus> Shards
);

/// <summary>A node that has been heard since this one started.</summary>
/// <param name="Version">The version of Sparewatch that it runs.</param>
internal sealed record NodeStatus(
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("version")] string Version,
    [property: JsonPropertyName("live")] bool Live,
    [property: JsonPropertyName("last_heard")] DateTime LastHeard
);

/// <summary>One shard and its copies.</summary>
/// <param name="Owner">Null while it has none, and in a process that is in no cluster.</param>
/// <param name="Replicas">How many NATS servers hold its stream and can be reached; null if that is not known.</param>
internal sealed record ShardStatus(
    [property: JsonPropertyName("shard")] int Shard,
    [property: JsonPropertyName("assets")] int Assets,
    [property: JsonPropertyName("owner")] string? Owner,
    [property: JsonPropertyName("followers")] IReadOnlyList<FollowerStatus> Followers,
    [property: JsonPropertyName("replicas")] int? Replicas
);

/// <summary>A node that keeps a warm copy of a shard.</summary>
/// <param name="Lag">How many records of the shard's stream it had yet to store, when it last reported.</param>
/// <param name="Ready">Whether it could take the shard over at once.</param>
internal sealed record FollowerStatus(
    [property: JsonPropertyName("node")] string Node,
    [property: JsonPropertyName("lag")] long Lag,
    [property: JsonPropertyName("ready")] bool Ready
);
