namespace Sparewatch.Monitor.Cluster;

/// <summary>A shard, and the node that should own it next.</summary>
internal sealed record ShardMove(int Shard, string Successor);

/// <summary>Spreads the shards over the nodes.</summary>
/// <remarks>
/// Every node works this out from what it has heard, and nodes may disagree. That only costs time, since the stream
/// lets one claim win.
/// </remarks>
/// <param name="owners">Each shard's owner, or null.</param>
/// <param name="readyNodes">For each shard, the nodes other than its owner that could take it over at once.</param>
/// <param name="lastResorts">The nodes that should own a shard only when no other can.</param>
internal sealed class OwnerChoice(
    IReadOnlyList<string?> owners,
    IReadOnlyList<IReadOnlyList<string>> readyNodes,
    IReadOnlySet<string> lastResorts
)
{
    /// <summary>Each node in line waits this much longer, which is enough for the one before to claim.</summary>
    private static readonly TimeSpan TurnLength = TimeSpan.FromMilliseconds(300);

    /// <summary>How long a shard's stream must have been silent before this node claims it.</summary>
    public TimeSpan SilenceBeforeClaim(string node, int shard, StreamProgress progress)
    {
        // A node's own last record is from a lease that it has lost, or from before its restart.
        var isOwnRecord = progress.Writer == node && !progress.IsReleased && !lastResorts.Contains(node);
        if (isOwnRecord || progress.Successor == node)
        {
            return TimeSpan.Zero;
        }

        var isFree = progress.Position == 0 || progress is { IsReleased: true, Successor: null };
        var line = LeastLoadedFirst(readyNodes[shard].Append(node)).OrderBy(lastResorts.Contains);
        var ahead = line.TakeWhile(other => other != node).Count();
        return (isFree ? TimeSpan.Zero : ClusterTimes.Lease) + (ahead * TurnLength);
    }

    /// <summary>The shard that this node should give away now, if any. Only the busiest node does, one at a time.</summary>
    public ShardMove? MoveFrom(string node)
    {
        if (owners.Contains(null) || LeastLoadedFirst(owners.OfType<string>()).Last() != node)
        {
            return null;
        }

        // The first shard goes last, because the MQTT session moves with it.
        for (var shard = owners.Count - 1; shard >= 0; shard--)
        {
            var successor = LeastLoadedFirst(readyNodes[shard].Except(lastResorts)).FirstOrDefault();
            if (owners[shard] == node && successor is not null && LoadOf(node) - LoadOf(successor) > 1)
            {
                return new ShardMove(shard, successor);
            }
        }

        return null;
    }

    private int LoadOf(string node) => owners.Count(owner => owner == node);

    private IEnumerable<string> LeastLoadedFirst(IEnumerable<string> nodes) =>
        nodes.Distinct().OrderBy(LoadOf).ThenBy(node => node, StringComparer.Ordinal);
}
