using System.Reflection;
using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Tells the other nodes how this one is doing, and hears the same from them.</summary>
internal sealed class NodeReports(NodeContext node, IReadOnlyList<ShardReplica> replicas, BrokerProbe probe)
{
    private static readonly string Version = typeof(NodeReports)
        .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
        .InformationalVersion;

    private readonly Guid _instance = Guid.NewGuid();

    public static BadInputException NameIsTaken(string name) =>
        new($"A node named {name} is running already; give this one another --node.");

    /// <param name="leaving">From then on, the node asks for no more shards.</param>
    public async Task SendAsync(CancellationToken leaving, CancellationToken stop)
    {
        // A node can be gone before its next heartbeat, and would then still count as ready.
        await using var farewell = leaving.Register(() => _ = SendOnceAsync(isLeaving: true));
        using var timer = new PeriodicTimer(ClusterTimes.Heartbeat);
        do
        {
            await SendOnceAsync(leaving.IsCancellationRequested);
        } while (await timer.WaitForNextTickAsync(stop));
    }

    public async Task ListenAsync(CancellationToken stop)
    {
        var messages = node.Nats.Connection.SubscribeAsync<byte[]>(
            node.Cluster.ReportsSubject(),
            cancellationToken: stop
        );
        await foreach (var message in messages)
        {
            if (Parse(message.Data) is not { } report)
            {
                continue;
            }

            if (report.Name != node.Name)
            {
                node.View.Take(report);
            }
            else if (report.Instance < _instance)
            {
                // Two nodes with one name have started together, and only one of them gives way.
                throw NameIsTaken(node.Name);
            }
        }
    }

    /// <returns>Null for a report that this version cannot read. Its node then counts as gone.</returns>
    private static NodeReport? Parse(byte[]? json)
    {
        try
        {
            return JsonSerializer.Deserialize<NodeReport>(json, Json.Stored);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private Task SendOnceAsync(bool isLeaving)
    {
        var shards = replicas.Select(replica => ReplicaReport.Of(replica, isLeaving));
        var report = new NodeReport(node.Name, Version, OutputNames(), [.. shards])
        {
            Instance = _instance,
            ReachesBroker = probe.Reaches,
        };
        node.View.Take(report);
        return node.Nats.AnnounceAsync(
            node.Cluster.ReportsSubject(),
            JsonSerializer.SerializeToUtf8Bytes(report, Json.Stored)
        );
    }

    private List<string> OutputNames()
    {
        var settings = node.Factory.Settings;
        var receivers = settings.Receivers.Select(receiver => $"notify/{receiver.Name}");
        return settings.Influx is null ? [.. receivers] : ["influxdb", .. receivers];
    }
}
