using System.Collections.Concurrent;
using System.Diagnostics;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>The cluster as this node sees it: the owners from the streams, and all else from the nodes' reports.</summary>
internal sealed class ClusterView(string self, IReadOnlyList<ShardReplica> replicas)
{
    /// <summary>A node that has gone is shown this long, so that the next shift still sees it.</summary>
    private static readonly TimeSpan MaxMemory = TimeSpan.FromDays(1);

    private readonly ConcurrentDictionary<string, HeardReport> _heard = [];

    private IEnumerable<NodeReport> LiveReports =>
        _heard.Where(pair => pair.Value.IsLive).Select(pair => pair.Value.Report);

    public void Take(NodeReport report)
    {
        if (report.Shards.Count == replicas.Count)
        {
            _heard[report.Name] = new HeardReport(report, Stopwatch.GetTimestamp(), DateTime.UtcNow);
        }

        foreach (var forgotten in _heard.Where(pair => pair.Value.Age > MaxMemory))
        {
            _heard.TryRemove(forgotten);
        }
    }

    /// <summary>The last report on a shard from its owner, or null if it has none or that has yet to report.</summary>
    public OwnerReport? OwnerReportOf(int shard) =>
        replicas[shard].Progress.Owner is { } owner
            ? _heard.GetValueOrDefault(owner)?.Report.Shards[shard].Owner
            : null;

    /// <summary>The nodes other than its owner that could take a shard over at once.</summary>
    public List<string> ReadyNodes(int shard) =>
        [.. Followers(shard).Where(follower => follower.Ready).Select(follower => follower.Node)];

    /// <summary>The place in a shard's stream that every ready follower has passed.</summary>
    public long SlowestReadyPosition(int shard) =>
        LiveReports.Select(report => report.Shards[shard]).Where(copy => copy.IsReady).Min(copy => (long?)copy.Position)
        ?? long.MaxValue;

    public OwnerChoice Choice()
    {
        var versions = LiveReports.ToDictionary(report => report.Name, report => ServerCheck.NumberOf(report.Version));
        var earliest = versions.Values.Min();

        // An earlier version might not read what a later one writes.
        var upgraded = versions.Keys.Where(node => versions[node] > earliest);
        var cutOff = LiveReports.Where(report => report.ReachesBroker == false).Select(report => report.Name);
        return new OwnerChoice(
            [.. replicas.Select(replica => replica.Progress.Owner)],
            [.. replicas.Select(replica => ReadyNodes(replica.Index))],
            lastResorts: upgraded.Concat(cutOff).ToHashSet()
        );
    }

    /// <summary>A shard that this node should give away because it cannot reach the broker, while another node can.</summary>
    public ShardMove? MoveToReachBroker()
    {
        bool? Reaches(string node) => _heard.GetValueOrDefault(node)?.Report.ReachesBroker;

        var owned = replicas.FirstOrDefault(replica => replica.Ownership?.Service.Link.IsConnected == false);
        if (owned is null || Reaches(self) != false)
        {
            return null;
        }

        var successor = ReadyNodes(owned.Index).Find(node => Reaches(node) == true);
        return successor is null ? null : new ShardMove(owned.Index, successor);
    }

    /// <summary>Says why the loss of one more node or server could stop the monitor, or lose pages.</summary>
    public List<string> Risks()
    {
        var risks = new List<string>();
        var unfollowed = replicas
            .Where(replica => ReadyNodes(replica.Index).Count == 0)
            .Select(replica => replica.Index)
            .ToList();
        if (unfollowed.Count > 0)
        {
            risks.Add($"no other node is ready to take over {Describe(unfollowed)}");
        }

        if (replicas.Min(replica => replica.Facts?.Replicas ?? 0) is < NatsLink.WantedReplicas and var fewest)
        {
            risks.Add($"only {fewest} of {NatsLink.WantedReplicas} NATS servers can be seen to hold the journal");
        }

        var reports = LiveReports.OrderBy(report => report.Name, StringComparer.Ordinal).ToList();
        if (reports.Find(report => !report.Outputs.ToHashSet().SetEquals(reports[0].Outputs)) is { } other)
        {
            risks.Add(
                $"the nodes {reports[0].Name} and {other.Name} have different outputs; give all the same --influx and --notify"
            );
        }

        return risks;
    }

    public ClusterStatus Status(IReadOnlyList<string> warnings)
    {
        var nodes = _heard
            .Values.OrderBy(heard => heard.Report.Name, StringComparer.Ordinal)
            .Select(heard => new NodeStatus(heard.Report.Name, heard.Report.Version, heard.IsLive, heard.WallTime));
        var shards = replicas.Select(replica => new ShardStatus(
            replica.Index,
            replica.Reader.Read(engine => engine.Assets.Count),
            replica.Progress.Owner,
            Followers(replica.Index),
            replica.Facts?.Replicas
        ));
        var risks = Risks();
        return new ClusterStatus(self, Redundant: risks.Count == 0, risks, warnings, [.. nodes], [.. shards]);
    }

    private string Describe(List<int> shards)
    {
        if (shards.Count == replicas.Count)
        {
            return "the fleet";
        }

        return $"{DisplayText.Count(shards.Count, "shard")} ({string.Join(", ", shards)})";
    }

    private List<FollowerStatus> Followers(int shard)
    {
        var owner = replicas[shard].Progress.Owner;
        return
        [
            .. LiveReports
                .Where(report => report.Name != owner && report.Shards[shard].Owner is null)
                .OrderBy(report => report.Name, StringComparer.Ordinal)
                .Select(report => new FollowerStatus(
                    report.Name,
                    report.Shards[shard].Lag,
                    report.Shards[shard].IsReady
                )),
        ];
    }

    private sealed record HeardReport(NodeReport Report, long Timestamp, DateTime WallTime)
    {
        public TimeSpan Age => Stopwatch.GetElapsedTime(Timestamp);

        public bool IsLive => Age < ClusterTimes.Lease;
    }
}
