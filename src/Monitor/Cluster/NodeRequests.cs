using System.Diagnostics;
using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Passes input and commands to a shard's owner: directly if that is this node, and otherwise over NATS.</summary>
internal sealed class NodeRequests(NatsLink nats, ClusterIdentity cluster, IReadOnlyList<ShardReplica> replicas)
{
    /// <summary>An operator is told of a failure after this, which is longer than a takeover.</summary>
    private static readonly TimeSpan MaxCommandTime = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(5);

    /// <summary>Whether a running node answers to this one's name.</summary>
    public Task<bool> IsNameTakenAsync(CancellationToken stop) => AnswersAsync(nats.Settings.Node, stop);

    /// <exception cref="IOException">The batches may or may not be stored.</exception>
    public async Task StoreAsync(int shard, List<InputBatch> batches, CancellationToken stop)
    {
        if (replicas[shard].Ownership is { } own)
        {
            // A write loop that hangs would never answer, but it does lose its lease.
            var stored = own.Service.StoreAsync(batches);
            while (!stored.IsCompleted && own.Lease.LossCause is null)
            {
                stop.ThrowIfCancellationRequested();
                await stored
                    .WaitAsync(ClusterTimes.Heartbeat, stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            await (stored.IsCompleted ? stored : throw new LeaseLostException($"This node has lost shard {shard}."));
            return;
        }

        await SendAsync(RequestKind.Input, shard, InputBatch.Pack(batches), stop);
    }

    /// <inheritdoc cref="Service.IShardHost.ExecuteAsync"/>
    public async Task<CommandError?> ExecuteAsync(int shard, EntryPayload request)
    {
        var began = Stopwatch.GetTimestamp();
        var replica = replicas[shard];

        // A command cannot be repeated to another owner, so it is not sent to one that may just have died.
        while (!await HasLiveOwnerAsync(replica) && Stopwatch.GetElapsedTime(began) < MaxCommandTime)
        {
            await Task.Delay(ClusterTimes.RetryPause);
        }

        if (replica.Ownership is { } own)
        {
            return await own.Service.ExecuteAsync(request);
        }

        using var timeout = new CancellationTokenSource(MaxCommandTime);
        var body = JsonSerializer.SerializeToUtf8Bytes(request, Json.Stored);
        var reply = await SendAsync(RequestKind.Execute, shard, body, timeout.Token);

        // The caller reads the result from this node's copy.
        await WaitUntilAsync(() => replica.Progress.Position >= reply.Position, began);
        return reply.Refusal is null ? null : new CommandError(reply.Refusal, reply.NotFound);
    }

    private async Task<bool> HasLiveOwnerAsync(ShardReplica replica) =>
        replica.Ownership is not null
        || (replica.Progress.Owner is { } owner && await AnswersAsync(owner, CancellationToken.None));

    private async Task<bool> AnswersAsync(string node, CancellationToken stop)
    {
        var ping = new NodeRequest(Guid.NewGuid(), RequestKind.Ping, Shard: 0, Piece: 0, Pieces: 1, Body: []);
        return await TrySendAsync(node, ping, stop) is not null;
    }

    private static async Task WaitUntilAsync(Func<bool> holds, long began)
    {
        while (!holds() && Stopwatch.GetElapsedTime(began) < MaxCommandTime)
        {
            await Task.Delay(PollInterval);
        }
    }

    /// <summary>Repeats each piece for as long as the same node owns the shard, which carries it out only once.</summary>
    private async Task<NodeReply> SendAsync(RequestKind kind, int shard, byte[] body, CancellationToken stop)
    {
        var owner = replicas[shard].Progress.Owner ?? throw new IOException($"Shard {shard} has no owner just now.");
        var id = Guid.NewGuid();
        var pieces = body.Chunk(nats.MaxPartBytes).ToList();
        NodeReply? reply = null;
        foreach (var (index, piece) in pieces.Index())
        {
            var request = new NodeRequest(id, kind, shard, index, pieces.Count, piece);
            while ((reply = await TrySendAsync(owner, request, stop)) is null)
            {
                if (stop.IsCancellationRequested || replicas[shard].Progress.Owner != owner)
                {
                    throw new IOException(
                        $"The node {owner} did not answer, and may or may not have carried this out."
                    );
                }

                await Task.Delay(ClusterTimes.RetryPause, CancellationToken.None);
            }

            if (reply.Fault is { } fault)
            {
                throw new IOException(fault);
            }
        }

        return reply ?? new NodeReply();
    }

    /// <returns>Null when no answer came.</returns>
    private async Task<NodeReply?> TrySendAsync(string node, NodeRequest request, CancellationToken stop)
    {
        try
        {
            var subject = cluster.RequestsSubject(node);
            var answer = await NatsLink.WithTimeoutAsync(
                timeout =>
                    nats.Connection.RequestAsync<byte[], byte[]>(subject, request.Pack(), cancellationToken: timeout),
                stop
            );
            return answer.Data is { } json ? JsonSerializer.Deserialize<NodeReply>(json, Json.Stored) : null;
        }
        catch (Exception error) when (NatsLink.IsTransient(error))
        {
            return null;
        }
    }
}
