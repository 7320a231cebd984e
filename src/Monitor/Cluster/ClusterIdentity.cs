using System.Text.Json.Serialization;

namespace Sparewatch.Monitor.Cluster;

/// <summary>What is fixed when a cluster is founded. NATS holds it, and so does each node's data folder.</summary>
/// <param name="Id">Random. It is part of every name in NATS, so that two nodes can try to found at once.</param>
/// <param name="ClientId">The MQTT client id, under which the broker keeps the cluster's one session.</param>
internal sealed record ClusterIdentity(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("shards")] int Shards,
    [property: JsonPropertyName("client_id")] string ClientId
)
{
    public const int FormatVersion = 1;

    [JsonPropertyName("version")]
    public int Version { get; init; } = FormatVersion;

    public string StreamName(int shard) => $"sparewatch-{Id}-{shard}";

    public string CopiesBucket() => $"sparewatch-{Id}";

    /// <summary>The subject of a shard's stream.</summary>
    public string JournalSubject(int shard) => $"sparewatch.{Id}.journal.{shard}";

    /// <summary>Here an owner tells its followers that there is more to read.</summary>
    public string AppendedSubject(int shard) => $"sparewatch.{Id}.appended.{shard}";

    public string ReportsSubject() => $"sparewatch.{Id}.reports";

    public string RequestsSubject(string node) => $"sparewatch.{Id}.node.{node}";
}
