using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Makes the InfluxDB points that say how a cluster and each of its shards are doing.</summary>
internal static class ClusterPoints
{
    public static IEnumerable<string> Of(string run, ClusterStatus cluster, DateTime now)
    {
        yield return new LineBuilder(LineBuilder.Series("cluster", ("run", run)))
            .Flag("redundant", cluster.Redundant)
            .Count("live_nodes", cluster.Nodes.Count(node => node.Live))
            .Text("risks", string.Join("; ", cluster.Risks))
            .At(now, offset: 0);
        foreach (var shard in cluster.Shards)
        {
            yield return new LineBuilder(LineBuilder.Series("shard", ("run", run), ("shard", $"{shard.Shard}")))
                .Text("owner", shard.Owner ?? "")
                .Count("assets", shard.Assets)
                .Count("ready_followers", shard.Followers.Count(follower => follower.Ready))
                .Count("lag", shard.Followers.Max(follower => (long?)follower.Lag) ?? 0)
                .Count("replicas", shard.Replicas ?? 0)
                .At(now, offset: 0);
        }
    }
}
