using System.Text.Json.Serialization;
using Microsoft.Data.Sqlite;
using Sparewatch.Core.State;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>What a node tells the others of itself at each heartbeat. Nothing stores it.</summary>
/// <param name="Outputs">The names of its outputs, which must be the same on every node.</param>
internal sealed record NodeReport(
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("version")] string Version,
    [property: JsonPropertyName("outputs")] IReadOnlyList<string> Outputs,
    [property: JsonPropertyName("shards")] IReadOnlyList<ReplicaReport> Shards
)
{
    /// <summary>Random for each start, so that two nodes with one name can tell.</summary>
    [JsonPropertyName("instance")]
    public Guid Instance { get; init; }

    /// <inheritdoc cref="BrokerProbe.Reaches"/>
    [JsonPropertyName("reaches_broker")]
    public bool? ReachesBroker { get; init; }
}

/// <summary>How a node's copy of one shard is doing.</summary>
/// <param name="Lag">How many records it has yet to store.</param>
/// <param name="Owner">Null unless the node owns the shard.</param>
internal sealed record ReplicaReport(
    [property: JsonPropertyName("position")] long Position,
    [property: JsonPropertyName("lag")] long Lag,
    [property: JsonPropertyName("is_ready")] bool IsReady,
    [property: JsonPropertyName("owner")] OwnerReport? Owner
)
{
    /// <param name="isLeaving">A node that is stopping must not be handed a shard.</param>
    public static ReplicaReport Of(ShardReplica replica, bool isLeaving)
    {
        var position = replica.Progress.Position;
        var newest = Math.Max(replica.Announced, replica.Facts?.LastPosition ?? 0);
        var owner = replica.Ownership is { } own ? OwnerReport.Of(own.Service) : null;
        return new ReplicaReport(position, Math.Max(0, newest - position), replica.IsReady && !isLeaving, owner);
    }
}

/// <summary>What only a shard's owner knows.</summary>
internal sealed record OwnerReport(
    [property: JsonPropertyName("not_ready_reason")] string? NotReadyReason,
    [property: JsonPropertyName("holds_up_input")] bool HoldsUpInput,
    [property: JsonPropertyName("faults")] IReadOnlyList<MonitorFault> Faults,
    [property: JsonPropertyName("health")] ShardHealth Health
)
{
    /// <returns>Null while the shard's store cannot be read. The other nodes then say that it has not reported.</returns>
    public static OwnerReport? Of(ShardService service)
    {
        try
        {
            return new(service.NotReadyReason, service.HoldsUpInput, [.. service.Faults()], service.Health());
        }
        catch (Exception error) when (error is SqliteException or IOException)
        {
            return null;
        }
    }
}
