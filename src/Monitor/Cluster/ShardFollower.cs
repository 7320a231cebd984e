using System.Diagnostics;
using System.Security.Cryptography;
using NATS.Client.JetStream.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Keeps a warm copy of a shard from its stream, and claims the shard when its owner has gone.</summary>
/// <remarks>It runs on the shard's own thread, and blocks, so that a slow disk holds up no other work.</remarks>
internal sealed partial class ShardFollower(ShardReplica replica, NodeContext node, ILogger<ShardFollower> logger)
{
    private const int ClaimBytes = 16;

    /// <summary>An owner announces each record, so this only bounds the delay after a missed announcement.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>The pieces so far of a commit that takes several records.</summary>
    private readonly List<byte> _pieces = [];
    private readonly StoreRetry _retry = new(replica.Reader.Folder, logger);
    private StoreMaintenance _maintenance = node.Factory.CreateMaintenance(replica.Reader, outputs: null);

    private DurableEngine Engine => replica.Reader.DurableEngine;

    /// <returns>The lease, or null if stopped first.</returns>
    public ShardLease? FollowUntilOwner(CancellationToken stop)
    {
        using var givingUp = stop.Register(_retry.GiveUp);
        while (!stop.IsCancellationRequested)
        {
            try
            {
                if (Step(stop) is { } lease)
                {
                    return lease;
                }
            }
            catch (Exception error) when (NatsLink.IsTransient(error))
            {
                replica.Stream.NoteFailure(error);
                stop.WaitHandle.WaitOne(ClusterTimes.RetryPause);
            }

            _retry.UntilWritten(() => _maintenance.Run(replica.Reader.Now));
        }

        return null;
    }

    private ShardLease? Step(CancellationToken stop)
    {
        var next = replica.Progress.Position + 1;
        if (replica.Stream.ReadFromAsync(next, stop).GetAwaiter().GetResult() is not { } message)
        {
            replica.NoteCaughtUp();
            return ClaimOrWait(stop);
        }

        if ((long)message.Seq != next)
        {
            RestartFromCopy(firstInStream: (long)message.Seq, stop);
            return null;
        }

        Recording.ReportingDamage($"Record {next} of shard {replica.Index} in NATS", () => Apply(message));
        if (next == replica.Announced)
        {
            replica.NoteCaughtUp();
            replica.WaitForAnnouncement(PollInterval, stop);
        }

        return null;
    }

    private StreamRecord Apply(StoredMessage message)
    {
        var position = (long)message.Seq;
        var record = StreamRecord.Unpack(message.Data.Span);
        var progress = StreamProgress.After(position, record, Stopwatch.GetTimestamp());
        switch (record.Kind)
        {
            case RecordKind.Claim:
                _pieces.Clear();
                break;
            case RecordKind.Heartbeat:
                Engine.ChangeNumbers.Confirm(record.Settled);
                break;
            case RecordKind.Part:
                _pieces.AddRange(record.Body);
                break;
            case RecordKind.Commit when record.PreviousCommit != Engine.Position:
                throw replica.HistoryDiffers();
            case RecordKind.Commit:
                StoreCommit(CommitRecord.Unpack([.. _pieces, .. record.Body]), position);
                _pieces.Clear();
                break;
        }

        replica.Progress = progress;
        return record;
    }

    private void StoreCommit(CommitRecord commit, long position)
    {
        Engine.Follow(commit, position);
        _retry.UntilWritten(() => Engine.Commit());
        if (commit.Changes.Count > 0)
        {
            node.Factory.Changed.Raise();
        }
    }

    /// <summary>The leader has just said that there is no later record, so any silence is the owner's.</summary>
    private ShardLease? ClaimOrWait(CancellationToken stop)
    {
        var progress = replica.Progress;
        var wait = node.View.Choice().SilenceBeforeClaim(node.Name, replica.Index, progress) - progress.Silence;
        if (wait > TimeSpan.Zero || !replica.MayClaim)
        {
            replica.WaitForAnnouncement(wait > TimeSpan.Zero && wait < PollInterval ? wait : PollInterval, stop);
            return null;
        }

        var claim = new StreamRecord(RecordKind.Claim, node.Name, RandomNumberGenerator.GetBytes(ClaimBytes));
        var claimed = StreamProgress.After(progress.Position + 1, claim, Stopwatch.GetTimestamp());
        var result = replica.Stream.AppendAsync(claimed.Position, claim.Pack(), stop).GetAwaiter().GetResult();
        if (result != AppendResult.Stored)
        {
            stop.WaitHandle.WaitOne(ClusterTimes.RetryPause);
            return null;
        }

        return new ShardLease(replica.Stream, node.Name, claimed);
    }

    /// <summary>A gap is never skipped. Only a copy that reaches past it lets the node go on.</summary>
    private void RestartFromCopy(long firstInStream, CancellationToken stop)
    {
        var scratch = Path.Combine(replica.Reader.Folder, "download");
        var copied = node.Copies.DownloadAsync(replica.Index, scratch, stop).GetAwaiter().GetResult();
        if (copied + 1 < firstInStream)
        {
            throw new BadInputException(
                $"NATS has lost the records {Math.Max(copied, replica.Progress.Position) + 1} to {firstInStream - 1} of shard "
                    + $"{replica.Index}, so this node stops. See the manual's page on the cluster."
            );
        }

        using (var copy = Store.OpenToRead(scratch)!)
        {
            _retry.UntilWritten(() => Engine.Store.ReplaceWith(copy));
        }

        Directory.Delete(scratch, recursive: true);
        replica.Reopen();
        _pieces.Clear();
        _maintenance = node.Factory.CreateMaintenance(replica.Reader, outputs: null);
        LogRestarted(logger, replica.Index);
    }

    [LoggerMessage(
        LogLevel.Information,
        "Shard {Shard} was too far behind, and has started again from the cluster's copy."
    )]
    private static partial void LogRestarted(ILogger logger, int shard);
}
