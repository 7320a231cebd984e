using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>What the shards of one node share.</summary>
internal sealed record NodeContext(
    NatsLink Nats,
    ClusterIdentity Cluster,
    ShardServiceFactory Factory,
    IShardHost Host,
    ClusterView View,
    NodeRequests Requests
)
{
    public string Name => Nats.Settings.Node;

    public ShardCopies Copies => new(Nats, Cluster);

    public ILogger<T> LoggerOf<T>() => Factory.Loggers.CreateLogger<T>();
}
