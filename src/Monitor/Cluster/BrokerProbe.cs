using System.Net.Sockets;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Tells a broker that is down from one that only this node cannot reach.</summary>
/// <remarks>It probes only while an owner has no link or its own last probe failed, since brokers log each one.</remarks>
internal sealed class BrokerProbe(NodeContext node)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    /// <summary>Whether the broker's port accepts a connection from here; null while there is no reason to ask.</summary>
    public bool? Reaches { get; private set; }

    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            await Task.Delay(Interval, stop);
            var isInDoubt = Reaches == false || node.Host.Faults().Any(fault => fault.Kind == AlarmKind.LinkDown);
            Reaches = isInDoubt ? await ConnectsAsync(stop) : null;
        }
    }

    private async Task<bool> ConnectsAsync(CancellationToken stop)
    {
        var broker = node.Factory.Settings.Broker!;
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(Interval);
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(broker.Host, broker.Port, timeout.Token);
            return true;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            return false;
        }
    }
}
