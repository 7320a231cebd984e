using System.Diagnostics;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Watches the size and the replicas of the shards' streams, and trims those that this node owns.</summary>
internal sealed partial class StreamMaintenance(NodeContext node, IReadOnlyList<ShardReplica> replicas, ILogger logger)
{
    /// <summary>A new node reads each record on its own, which takes about as long as this many bytes of a copy.</summary>
    private const int BytesPerRecord = 2048;

    /// <summary>
    /// A stream is trimmed when it reaches this share of its shard's store. So the copies cost a fixed multiple of
    /// the input, however large the store grows.
    /// </summary>
    private const double MaxShareOfStore = 0.25;

    private static readonly TimeSpan WatchInterval = TimeSpan.FromSeconds(2);

    /// <summary>A copy is costly, so one that failed is not tried again at once.</summary>
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMinutes(1);

    /// <summary>A new leader may not have applied all that its group has, so it is given this long.</summary>
    private static readonly TimeSpan MaxTimeBehindNode = TimeSpan.FromSeconds(20);

    /// <summary>For each shard whose stream ends before this node's copy, the timestamp since which it does.</summary>
    private readonly long?[] _behindSince = new long?[replicas.Count];

    /// <exception cref="Core.Primitives.BadInputException">A stream has lost its end.</exception>
    public async Task WatchAsync(CancellationToken stop)
    {
        while (true)
        {
            await Task.WhenAll(replicas.Select(replica => WatchAsync(replica, stop)));
            await Task.Delay(WatchInterval, stop);
        }
    }

    public async Task TrimAsync(CancellationToken stop)
    {
        while (true)
        {
            await Task.Delay(WatchInterval, stop);
            foreach (var replica in replicas.Where(IsTrimDue))
            {
                await TrimAsync(replica, stop);
            }
        }
    }

    private async Task WatchAsync(ShardReplica replica, CancellationToken stop)
    {
        var known = replica.Progress.Position;
        await ReadFactsAsync(replica, stop);
        var isBehind = replica.Facts is { Replicas: > 0 } facts && facts.LastPosition < known;
        _behindSince[replica.Index] = isBehind ? _behindSince[replica.Index] ?? Stopwatch.GetTimestamp() : null;
        if (_behindSince[replica.Index] is { } since && Stopwatch.GetElapsedTime(since) > MaxTimeBehindNode)
        {
            throw replica.HistoryDiffers();
        }
    }

    private static async Task ReadFactsAsync(ShardReplica replica, CancellationToken stop)
    {
        try
        {
            replica.Facts = await replica.Stream.FactsAsync(stop);
        }
        catch (Exception error) when (NatsLink.IsTransient(error))
        {
            replica.Facts = null;
        }
    }

    private bool IsTrimDue(ShardReplica replica)
    {
        if (replica.Ownership is null || replica.Facts is not { } facts)
        {
            return false;
        }

        var cost = facts.Bytes + (facts.Records * BytesPerRecord);
        return cost > node.Nats.Settings.MinTrimBytes
            && cost > replica.Reader.Query(store => store.UsedBytes) * MaxShareOfStore;
    }

    private async Task TrimAsync(ShardReplica replica, CancellationToken stop)
    {
        try
        {
            // A copy holds its last commit's place, which in an idle shard can lie far back among heartbeats.
            if (replica.Ownership is { } own)
            {
                await await own.Service.WriteLoop.QueueAsync(_ => { }, stop: stop);
            }

            var copied = await node.Copies.UploadAsync(replica.Index, replica.Reader.Folder, stop);
            await replica.Stream.TrimBeforeAsync(Math.Min(copied, node.View.SlowestReadyPosition(replica.Index)), stop);
            await ReadFactsAsync(replica, stop);
            LogTrimmed(logger, replica.Index, copied);
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            // Whatever is wrong with a copy, the stream still holds everything, and the shard must go on.
            LogNotTrimmed(logger, replica.Index, error.Message);
            await Task.Delay(PauseAfterFailure, stop);
        }
    }

    [LoggerMessage(LogLevel.Debug, "Copied shard {Shard} at record {Position}, and trimmed its stream.")]
    private static partial void LogTrimmed(ILogger logger, int shard, long position);

    [LoggerMessage(
        LogLevel.Warning,
        "Shard {Shard} could not be copied to NATS, so its stream goes on growing: {Cause}"
    )]
    private static partial void LogNotTrimmed(ILogger logger, int shard, string cause);
}
