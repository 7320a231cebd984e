using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>How a node's time as a shard's owner has ended.</summary>
internal enum OwnershipEnd
{
    /// <summary>It gave the shard up with everything stored.</summary>
    Released,

    /// <summary>An append failed, so its engine may hold what the stream does not.</summary>
    Lost,

    /// <summary>Its disk or its write loop failed, and it left the shard to a follower.</summary>
    OwnFault,
}

/// <summary>Runs a shard for as long as this node holds its lease, and renews the lease.</summary>
/// <remarks>
/// The first shard also takes the cluster's MQTT session, and routes the input. Each shard publishes under a client id
/// of its own, so the broker throws a sleeping owner off as soon as the next one connects.
/// </remarks>
internal sealed class ShardOwnership : IDisposable
{
    /// <summary>No group takes this long, so the write loop hangs, as it does on a dead disk.</summary>
    private static readonly TimeSpan MaxTurnTime = TimeSpan.FromMinutes(1);

    /// <summary>The lease is looked at this often, so that a heartbeat is never much late.</summary>
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(50);

    private readonly ShardReplica _replica;
    private readonly NodeContext _node;
    private readonly ExternalBroker _link;
    private readonly CancellationTokenSource _ending = new();
    private readonly CancellationTokenSource _lost = new();
    private volatile string? _successor;

    public ShardOwnership(ShardReplica replica, ShardLease lease, NodeContext node)
    {
        _replica = replica;
        _node = node;
        Lease = lease;
        _link = CreateLink();
        var durableEngine = replica.Reader.DurableEngine;
        durableEngine.Replicate = commit => lease.Append(commit, previousCommit: durableEngine.Position);
        Service = node.Factory.CreateService(replica.Reader, _link, node.Host);
        Service.IsStillOwner = () => lease.IsHeld;
    }

    public ShardLease Lease { get; }

    public ShardService Service { get; }

    /// <summary>Asks for an orderly end, after which another node takes over.</summary>
    public void HandOver(string successor) => _successor = successor;

    /// <summary>Blocks until the shard is released or lost.</summary>
    public OwnershipEnd Run(CancellationToken stop)
    {
        var serving = Task.Run(ServeAsync, CancellationToken.None);
        var end = RenewWhile(serving, stop);
        if (end == OwnershipEnd.Released && serving.IsCompletedSuccessfully)
        {
            return Release();
        }

        Lease.End("its service has failed");
        _lost.Cancel();
        _ending.Cancel();
        try
        {
            serving.GetAwaiter().GetResult();
        }
        catch (IOException)
        {
            // The write loop could not store its last group, which was therefore not acknowledged.
        }

        return end == OwnershipEnd.OwnFault ? end : OwnershipEnd.Lost;
    }

    public void Dispose()
    {
        _replica.Reader.DurableEngine.Replicate = null;
        Service.Dispose();
        _ending.Dispose();
        _lost.Dispose();
    }

    private ExternalBroker CreateLink()
    {
        var settings = _node.Factory.Settings.Broker!;
        var logger = _node.LoggerOf<ExternalBroker>();
        if (!_replica.Reader.Place.IsFirst)
        {
            return ExternalBroker.ForOutput(settings, $"{_node.Cluster.ClientId}-out{_replica.Index}", logger);
        }

        settings.ClientId = _node.Cluster.ClientId;
        BrokerSession.Resume(settings, _replica.Reader.DurableEngine.Store);
        return new ExternalBroker(settings, logger);
    }

    private OwnershipEnd RenewWhile(Task serving, CancellationToken stop)
    {
        while (Task.WaitAny([serving], CheckInterval) < 0)
        {
            if (stop.IsCancellationRequested || _successor is not null)
            {
                _ending.Cancel();
            }

            // With no follower to take over, the node carries on as one machine would, and pages for its disk.
            var isFailing = Service.WriteLoop.Fault is not null || Service.WriteLoop.SinceLastTurn > MaxTurnTime;
            if (isFailing && _node.View.ReadyNodes(_replica.Index).Count > 0)
            {
                Lease.End("its data folder cannot be written");
                return OwnershipEnd.OwnFault;
            }

            try
            {
                Lease.RenewIfDue(_replica.Reader.DurableEngine.ChangeNumbers);
            }
            catch (LeaseLostException)
            {
                return OwnershipEnd.Lost;
            }
        }

        return OwnershipEnd.Released;
    }

    private OwnershipEnd Release()
    {
        try
        {
            Lease.Release(_successor);
            return OwnershipEnd.Released;
        }
        catch (LeaseLostException)
        {
            return OwnershipEnd.Lost;
        }
    }

    private async Task ServeAsync()
    {
        using var stopLink = new CancellationTokenSource();
        using var stopForwarding = CancellationTokenSource.CreateLinkedTokenSource(_lost.Token);
        using var stopShard = CancellationTokenSource.CreateLinkedTokenSource(_lost.Token);
        var forwarding = Task.CompletedTask;
        InputRouter? router = null;
        if (_replica.Reader.Place.IsFirst)
        {
            var forwarder = new InputForwarder(_node, Service);
            router = new InputRouter(Service, forwarder.Post, _node.LoggerOf<InputRouter>());
            BrokerSession.Follow(_link, Service.WriteLoop);
            forwarding = forwarder.RunAsync(stopForwarding.Token);
        }

        var linking = router is null ? _link.RunOutputAsync(stopLink.Token) : _link.RunAsync(router, stopLink.Token);
        var running = Service.RunAsync(stopShard.Token, abandon: _lost.Token);
        await Task.WhenAny(linking, running, Task.Delay(Timeout.Infinite, _ending.Token));

        Service.FaultReporter.Stop();
        await stopLink.CancelAsync();
        await linking.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await stopForwarding.CancelAsync();
        await stopShard.CancelAsync();
        await Task.WhenAll(running, linking, forwarding);
    }
}
