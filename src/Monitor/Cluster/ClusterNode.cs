using Sparewatch.Core.Engine;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Runs this process as one node of a cluster. It holds every shard, and owns its share of them.</summary>
internal sealed partial class ClusterNode : IShardHost, IDisposable
{
    /// <summary>Heartbeats run on the thread pool, and must not wait for it to grow while disks block its threads.</summary>
    private const int MinPoolThreads = 16;

    /// <summary>A shard moves at most this often, so that each move is seen by all before the next.</summary>
    private static readonly TimeSpan MoveInterval = TimeSpan.FromSeconds(1);

    private readonly List<ShardReplica> _replicas;
    private readonly NodeContext _node;
    private readonly Membership _membership;
    private readonly ClusterJoin _join;
    private readonly ILogger _logger;
    private volatile List<string> _warnings = [];

    public ClusterNode(ShardServiceFactory factory, NatsLink nats, ClusterJoin join, ILogger<ClusterNode> logger)
    {
        _join = join;
        _logger = logger;
        _membership = Membership.Read(factory.Settings.Folder)!;
        var cluster = _membership.Cluster;
        _replicas =
        [
            .. factory.Fleet.Shards.Select(shard => new ShardReplica(
                shard,
                new ShardStream(nats, cluster, shard.Place.Index)
            )),
        ];
        var view = new ClusterView(nats.Settings.Node, _replicas);
        _node = new NodeContext(nats, cluster, factory, this, view, new NodeRequests(nats, cluster, _replicas));
    }

    public string BrokerAddress => _node.Factory.Settings.Broker!.Address;

    public string? NotReadyReason
    {
        get
        {
            if (!_node.Nats.IsConnected)
            {
                return $"there is no connection to NATS at {_node.Nats.Settings.Address}";
            }

            return _replicas.Select(NotReadyReasonOf).FirstOrDefault(reason => reason is not null);
        }
    }

    public bool IsInputCut =>
        _replicas.Exists(replica =>
            replica.Ownership?.Service.HoldsUpInput ?? _node.View.OwnerReportOf(replica.Index)?.HoldsUpInput ?? true
        );

    public Task StartAsync()
    {
        ThreadPool.GetMinThreads(out var workers, out var completionPorts);
        ThreadPool.SetMinThreads(Math.Max(workers, MinPoolThreads), completionPorts);
        return Task.CompletedTask;
    }

    public async Task RunAsync(CancellationToken stop)
    {
        try
        {
            _warnings = await _node.Nats.RetryAsync(() => CheckClusterAsync(stop), stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return;
        }

        _warnings.ForEach(warning => LogWarning(_logger, warning));

        // The shards stop first, since they need the rest to hand themselves over.
        using var stopShards = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var stopRest = new CancellationTokenSource();
        var rest = StartSupport(stopShards.Token, stopRest.Token);
        var shards = _replicas.ConvertAll(replica => replica.RunAsync(_node, stopShards.Token));
        var first = await Task.WhenAny([.. shards, .. rest]);

        await stopShards.CancelAsync();
        await Task.WhenAll(shards).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await stopRest.CancelAsync();
        await Task.WhenAll(rest).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll([first, .. shards]);
    }

    public ShardService? Owned(int shard) => _replicas[shard].Ownership?.Service;

    public Task<CommandError?> ExecuteAsync(int shard, EntryPayload request) =>
        _node.Requests.ExecuteAsync(shard, request);

    public IEnumerable<MonitorFault> Faults()
    {
        var faults = _replicas.SelectMany(replica =>
            replica.Ownership?.Service.Faults() ?? _node.View.OwnerReportOf(replica.Index)?.Faults ?? []
        );
        var risks = _node.View.Risks();
        if (risks.Count == 0)
        {
            return faults;
        }

        return faults.Append(MonitorFault.Of(AlarmKind.RedundancyLost, _node.Cluster.Id, string.Join("; ", risks)));
    }

    public List<ShardHealth> Health() =>
        [
            .. _replicas
                .Select(replica =>
                    replica.Ownership?.Service.Health() ?? _node.View.OwnerReportOf(replica.Index)?.Health
                )
                .OfType<ShardHealth>(),
        ];

    public ClusterStatus Status() => _node.View.Status(_warnings);

    public void Dispose() => _replicas.ForEach(replica => replica.Dispose());

    private string? NotReadyReasonOf(ShardReplica replica)
    {
        var shard = $"shard {replica.Index}";
        if (replica.Progress.Owner is not { } owner)
        {
            var cause = replica.Stream.Refusal ?? "a node is taking over, or NATS has no quorum";
            return $"{shard} has no owner: {cause}";
        }

        if (replica.Ownership is { } own)
        {
            return own.Service.NotReadyReason;
        }

        if (!replica.IsReady)
        {
            return $"this node's copy of {shard} is behind";
        }

        var report = _node.View.OwnerReportOf(replica.Index);
        return report is null ? $"the node {owner} has yet to report on {shard}" : report.NotReadyReason;
    }

    /// <returns>Warnings about the servers.</returns>
    private async Task<List<string>> CheckClusterAsync(CancellationToken stop)
    {
        var warnings = await ServerCheck.RunAsync(_node.Nats, stop);
        await _join.VerifyAsync(_node.Cluster, _node.Factory.Fleet, stop);
        if (await _node.Requests.IsNameTakenAsync(stop))
        {
            throw NodeReports.NameIsTaken(_node.Name);
        }

        return warnings;
    }

    private List<Task> StartSupport(CancellationToken leaving, CancellationToken stop)
    {
        var probe = new BrokerProbe(_node);
        var reports = new NodeReports(_node, _replicas, probe);
        var streams = new StreamMaintenance(_node, _replicas, _node.LoggerOf<StreamMaintenance>());
        Func<Task>[] loops =
        [
            () => new RequestServer(_node.Nats, _node.Cluster, _replicas).RunAsync(stop),
            () => reports.ListenAsync(stop),
            () => reports.SendAsync(leaving, stop),
            () => probe.RunAsync(stop),
            () => streams.WatchAsync(stop),
            () => streams.TrimAsync(stop),
            () => AdoptModelFileAndSpreadShardsAsync(stop),
        ];
        return [.. loops.Select(loop => Task.Run(loop, CancellationToken.None))];
    }

    private async Task AdoptModelFileAndSpreadShardsAsync(CancellationToken stop)
    {
        var hasAdopted = false;
        while (true)
        {
            await Task.Delay(MoveInterval, stop);
            hasAdopted = hasAdopted || await TryAdoptModelFileAsync();
            if ((_node.View.MoveToReachBroker() ?? _node.View.Choice().MoveFrom(_node.Name)) is { } move)
            {
                _replicas[move.Shard].Ownership?.HandOver(move.Successor);
            }
        }
    }

    /// <returns>False if it must be tried again, as when the cluster's model is not yet known here.</returns>
    private async Task<bool> TryAdoptModelFileAsync()
    {
        var settings = _node.Factory.Settings;
        if (settings.Model is not { } file)
        {
            return true;
        }

        if (!_replicas[0].IsReady || _replicas[0].Progress.Owner is null)
        {
            return false;
        }

        try
        {
            if (StartupModel.ChangeFor(file, _membership.ModelFile, _node.Factory.Fleet, _logger) is { } change)
            {
                await ExecuteAsync(shard: 0, change);
            }

            (_membership with { ModelFile = file.Text }).Write(settings.Folder);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogWarning(ILogger logger, string warning);
}
