using System.Diagnostics;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>A node's copy of one shard. The node follows the shard and owns it by turns, on the shard's own thread.</summary>
internal sealed partial class ShardReplica : IDisposable
{
    /// <summary>A follower under load is always a little behind. It is ready if it was level this recently.</summary>
    private static readonly TimeSpan MaxTimeBehind = TimeSpan.FromSeconds(10);

    /// <summary>A node that gave a shard up for a fault of its own leaves it to the others this long.</summary>
    private static readonly TimeSpan PauseAfterOwnFault = 3 * ClusterTimes.Lease;

    private readonly ManualResetEventSlim _announcement = new(false, spinCount: 0);
    private volatile StreamProgress _followed;
    private volatile ShardOwnership? _ownership;
    private long _announced;
    private long _caughtUpAt;
    private long _ownFaultAt;

    public ShardReplica(ShardReader reader, ShardStream stream)
    {
        Reader = reader;
        Stream = stream;
        _followed = StreamProgress.StartingAt(reader.DurableEngine.Position);
        reader.DurableEngine.ChangeNumbers.NeedsConfirmation = true;
    }

    public ShardReader Reader { get; }

    public ShardStream Stream { get; }

    public int Index => Reader.Place.Index;

    /// <summary>Null while this node follows, and from the moment that its lease ends.</summary>
    public ShardOwnership? Ownership => _ownership is { Lease.LossCause: null } own ? own : null;

    public StreamProgress Progress
    {
        get => _ownership?.Lease.Progress ?? _followed;
        set => _followed = value;
    }

    /// <summary>The place of the newest record that an owner has announced.</summary>
    public long Announced => Volatile.Read(ref _announced);

    /// <summary>Null until the servers have answered, and while they do not.</summary>
    public StreamFacts? Facts { get; set; }

    public bool MayClaim => !IsWithin(PauseAfterOwnFault, Volatile.Read(ref _ownFaultAt));

    /// <summary>Whether this copy is current, and could serve the shard at once.</summary>
    public bool IsReady =>
        Ownership is not null
        || (_ownership is null && MayClaim && IsWithin(MaxTimeBehind, Volatile.Read(ref _caughtUpAt)));

    public async Task RunAsync(NodeContext node, CancellationToken stop)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var watching = Stream.WatchAsync(OnAppended, ended.Token);
        try
        {
            await Task.Factory.StartNew(
                () => FollowAndOwn(node, stop),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        finally
        {
            await ended.CancelAsync();
            await watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>The error with which a node stops when NATS has lost records that the node has stored.</summary>
    public BadInputException HistoryDiffers() =>
        new(
            $"{Reader.Folder} has records of shard {Index} that NATS no longer has, so this node stops. Nothing in it was changed. See the manual's page on the cluster."
        );

    public void NoteCaughtUp() => Volatile.Write(ref _caughtUpAt, Stopwatch.GetTimestamp());

    public void WaitForAnnouncement(TimeSpan timeout, CancellationToken stop)
    {
        _announcement.Reset();
        if (Announced <= Progress.Position)
        {
            _announcement.Wait(timeout, stop);
        }
    }

    /// <summary>Forgets whatever the engine holds beyond the store.</summary>
    public void Reopen()
    {
        var old = Reader.DurableEngine;
        old.Dispose();
        var reopened = DataFolder.OpenShard(Reader.Folder, Reader.Place);
        reopened.ChangeNumbers.NeedsConfirmation = true;
        reopened.ChangeNumbers.Confirm(old.ChangeNumbers.Settled);
        Reader.DurableEngine = reopened;
        _followed = StreamProgress.StartingAt(reopened.Position);
    }

    public void Dispose() => _announcement.Dispose();

    private static bool IsWithin(TimeSpan span, long timestamp) =>
        timestamp != 0 && Stopwatch.GetElapsedTime(timestamp) < span;

    private void OnAppended(long position)
    {
        Volatile.Write(ref _announced, Math.Max(_announced, position));
        _announcement.Set();
    }

    private void FollowAndOwn(NodeContext node, CancellationToken stop)
    {
        var logger = node.LoggerOf<ShardReplica>();
        while (new ShardFollower(this, node, node.LoggerOf<ShardFollower>()).FollowUntilOwner(stop) is { } lease)
        {
            LogOwning(logger, Index);
            var end = Own(node, lease, stop);
            LogNoLongerOwning(
                logger,
                end == OwnershipEnd.Released ? LogLevel.Information : LogLevel.Warning,
                Index,
                lease.LossCause
            );
            if (end == OwnershipEnd.OwnFault)
            {
                Volatile.Write(ref _ownFaultAt, Stopwatch.GetTimestamp());
            }

            if (end != OwnershipEnd.Released && !stop.IsCancellationRequested)
            {
                var retry = new StoreRetry(Reader.Folder, logger);
                using var givingUp = stop.Register(retry.GiveUp);
                retry.UntilWritten(Reopen);
            }
        }
    }

    private OwnershipEnd Own(NodeContext node, ShardLease lease, CancellationToken stop)
    {
        using var ownership = new ShardOwnership(this, lease, node);
        _ownership = ownership;
        try
        {
            return ownership.Run(stop);
        }
        finally
        {
            // A lease that was lost must not look as if it still ran.
            _followed = lease.Progress.IsReleased ? lease.Progress : StreamProgress.StartingAt(lease.Progress.Position);
            _ownership = null;
            NoteCaughtUp();
        }
    }

    [LoggerMessage(LogLevel.Information, "This node owns shard {Shard}.")]
    private static partial void LogOwning(ILogger logger, int shard);

    [LoggerMessage(Message = "This node no longer owns shard {Shard}: {Cause}.")]
    private static partial void LogNoLongerOwning(ILogger logger, LogLevel level, int shard, string? cause);
}
