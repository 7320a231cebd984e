using System.Diagnostics;
using System.Text;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Cluster;

/// <summary>This node no longer owns a shard, or cannot show that it does.</summary>
internal sealed class LeaseLostException(string message) : IOException(message);

/// <summary>A node's right to write to a shard's stream, from its claim until an append fails.</summary>
/// <remarks>
/// Each append renews the lease from the moment that it was sent. Followers count from when they read it, which is
/// later, so the owner always stops sending before another starts. The calls block, and any thread may make them.
/// </remarks>
internal sealed class ShardLease(ShardStream stream, string node, StreamProgress claim)
{
    private readonly Lock _appending = new();
    private volatile Renewal _last = new(claim, DateTime.UtcNow);
    private volatile string? _lossCause;

    public StreamProgress Progress => _last.Progress;

    /// <summary>Why the lease has ended for good, or null.</summary>
    public string? LossCause => _lossCause;

    /// <summary>Both clocks are asked, because the steady one stands still while a machine is suspended.</summary>
    public bool IsHeld =>
        _lossCause is null && Progress.Owner is not null && DateTime.UtcNow - _last.WallTime < ClusterTimes.Lease;

    /// <summary>Returns once a quorum of the servers has the commit.</summary>
    /// <returns>Its place in the stream.</returns>
    /// <exception cref="LeaseLostException">It may or may not be in the stream.</exception>
    public long Append(CommitRecord commit, long previousCommit)
    {
        var parts = commit.Pack().Chunk(stream.MaxBodyBytes).ToList();
        lock (_appending)
        {
            foreach (var (index, part) in parts.Index())
            {
                var kind = index == parts.Count - 1 ? RecordKind.Commit : RecordKind.Part;
                Append(new StreamRecord(kind, node, part) { PreviousCommit = previousCommit });
            }

            return Progress.Position;
        }
    }

    /// <summary>Appends a heartbeat, unless a commit has just done its work.</summary>
    public void RenewIfDue(RowNumbers changeNumbers)
    {
        lock (_appending)
        {
            if (Progress.Silence >= ClusterTimes.Heartbeat)
            {
                var settled = changeNumbers.Promise();
                Append(new StreamRecord(RecordKind.Heartbeat, node, Body: []) { Settled = settled });
                changeNumbers.Confirm(settled);
            }
        }
    }

    /// <param name="successor">Null lets any node take over.</param>
    public void Release(string? successor)
    {
        lock (_appending)
        {
            Append(new StreamRecord(RecordKind.Release, node, Encoding.UTF8.GetBytes(successor ?? "")));
            End("it was handed over");
        }
    }

    /// <summary>Makes every later append fail.</summary>
    public void End(string cause) => _lossCause ??= cause;

    private void Append(StreamRecord record)
    {
        var position = Progress.Position + 1;
        var packed = record.Pack();

        // A try that seemed to fail may be the one that is stored, so the lease runs from the first.
        var renewal = new Renewal(StreamProgress.After(position, record, Stopwatch.GetTimestamp()), DateTime.UtcNow);
        while (_lossCause is null)
        {
            var result = stream.AppendAsync(position, packed, CancellationToken.None).GetAwaiter().GetResult();
            if (result == AppendResult.Stored)
            {
                _last = renewal;
                return;
            }

            if (result == AppendResult.Fenced)
            {
                End("another node has taken it over");
            }
            else if (!IsHeld)
            {
                End(stream.Refusal ?? "no quorum of the NATS servers answers");
            }
            else
            {
                Thread.Sleep(ClusterTimes.RetryPause);
            }
        }

        throw new LeaseLostException($"This node has lost the shard: {_lossCause}.");
    }

    private sealed record Renewal(StreamProgress Progress, DateTime WallTime);
}
