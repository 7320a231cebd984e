using System.Text.Json;
using NATS.Client.Core;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Carries out other nodes' requests on the shards that this node owns, each once however often it comes.</summary>
internal sealed class RequestServer(NatsLink nats, ClusterIdentity cluster, IReadOnlyList<ShardReplica> replicas)
{
    /// <summary>A request is repeated after a second, and this many take longer even under full load.</summary>
    private const int MaxRememberedRequests = 20_000;

    private readonly Dictionary<Guid, Transfer> _transfers = [];
    private readonly Queue<Guid> _oldestFirst = [];

    public async Task RunAsync(CancellationToken stop)
    {
        var subject = cluster.RequestsSubject(nats.Settings.Node);
        await foreach (var message in nats.Connection.SubscribeAsync<byte[]>(subject, cancellationToken: stop))
        {
            _ = AnswerAsync(message);
        }
    }

    /// <summary>Up to its first wait this runs in the order of the messages, on one thread at a time.</summary>
    private async Task AnswerAsync(NatsMsg<byte[]> message)
    {
        NodeReply reply;
        try
        {
            reply = await Take(NodeRequest.Unpack(message.Data));
        }
        catch (Exception error)
            when (error is IOException or InvalidDataException or JsonException or ArgumentException)
        {
            reply = new NodeReply(Fault: error.Message);
        }

        if (message.ReplyTo is { } sender)
        {
            await nats.AnnounceAsync(sender, JsonSerializer.SerializeToUtf8Bytes(reply, Json.Stored));
        }
    }

    private Task<NodeReply> Take(NodeRequest request)
    {
        if (request.Kind == RequestKind.Ping)
        {
            return Task.FromResult(new NodeReply());
        }

        var transfer = TransferOf(request.Id);
        if (request.Piece > transfer.Pieces)
        {
            throw new InvalidDataException("the request's first pieces are missing");
        }

        if (request.Piece == transfer.Pieces)
        {
            transfer.Body.AddRange(request.Body);
            transfer.Pieces++;
        }

        if (transfer.Pieces < request.Pieces)
        {
            return Task.FromResult(new NodeReply());
        }

        transfer.Reply ??= CarryOutAsync(request, [.. transfer.Body]);
        transfer.Body = [];
        return transfer.Reply;
    }

    private Transfer TransferOf(Guid id)
    {
        if (_transfers.TryAdd(id, new Transfer()))
        {
            _oldestFirst.Enqueue(id);
        }

        if (_oldestFirst.Count > MaxRememberedRequests)
        {
            _transfers.Remove(_oldestFirst.Dequeue());
        }

        return _transfers[id];
    }

    private async Task<NodeReply> CarryOutAsync(NodeRequest request, byte[] body)
    {
        var service = replicas.ElementAtOrDefault(request.Shard)?.Ownership?.Service
            ?? throw new IOException($"Shard {request.Shard} is changing hands; try again.");
        if (request.Kind == RequestKind.Input)
        {
            await service.StoreAsync(InputBatch.Unpack(body));
            return new NodeReply();
        }

        var error = await service.ExecuteAsync(JsonSerializer.Deserialize<EntryPayload>(body, Json.Stored)!);
        return new NodeReply(service.Reader.DurableEngine.Position, error?.Cause, error?.NotFound ?? false);
    }

    /// <summary>A request whose pieces are arriving, or that has been taken in hand.</summary>
    private sealed class Transfer
    {
        public List<byte> Body { get; set; } = [];

        public int Pieces { get; set; }

        public Task<NodeReply>? Reply { get; set; }
    }
}
