using System.Buffers.Binary;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Sparewatch.Monitor.Cluster;

/// <summary>How an attempt to append has ended.</summary>
internal enum AppendResult
{
    /// <summary>A quorum of the servers has the record.</summary>
    Stored,

    /// <summary>Another node's record has that place.</summary>
    Fenced,

    /// <summary>There was no answer. The record may or may not be stored.</summary>
    Unknown,
}

/// <summary>How large a stream is, and how many servers hold it and can be reached.</summary>
internal sealed record StreamFacts(long Bytes, long Records, long LastPosition, int Replicas);

/// <summary>A shard's stream in JetStream, which is both its journal and its lease.</summary>
/// <remarks>
/// Every append names the place that it expects. So once a node has appended a claim, nothing that the last owner
/// sends can be stored, however long it slept.
/// </remarks>
internal sealed class ShardStream(NatsLink nats, ClusterIdentity cluster, int shard)
{
    /// <summary>JetStream's error code for an append that expected another place.</summary>
    private const int WrongLastSequence = 10071;

    /// <summary>A leader hears from each live replica every second.</summary>
    private static readonly TimeSpan MaxReplicaSilence = TimeSpan.FromSeconds(5);

    private readonly LeaderReader _reader = new(nats, cluster.StreamName(shard), cluster.JournalSubject(shard));

    public int MaxBodyBytes => nats.MaxPartBytes;

    /// <summary>What NATS last gave as its reason to refuse a request, such as a full disk; null once it works.</summary>
    public string? Refusal { get; private set; }

    private string Name => cluster.StreamName(shard);

    public async Task CreateAsync(CancellationToken stop)
    {
        var config = new StreamConfig(Name, [cluster.JournalSubject(shard)])
        {
            Storage = StreamConfigStorage.File,
            NumReplicas = nats.Replicas,
            // A full stream must refuse new records, and never drop old ones.
            Discard = StreamConfigDiscard.New,
            DenyDelete = true,
        };
        await nats.JetStream.CreateStreamAsync(config, stop);
    }

    /// <inheritdoc cref="LeaderReader.ReadFromAsync"/>
    public Task<StoredMessage?> ReadFromAsync(long position, CancellationToken stop) =>
        _reader.ReadFromAsync(position, stop);

    /// <summary>Tries once to put a record at a place. After an unknown result, try the same again.</summary>
    public async Task<AppendResult> AppendAsync(long position, byte[] record, CancellationToken stop)
    {
        try
        {
            var options = new NatsJSPubOpts { ExpectedLastSequence = (ulong)(position - 1), RetryAttempts = 1 };
            var answer = await NatsLink.WithTimeoutAsync(
                timeout =>
                    nats.JetStream.PublishAsync(
                        cluster.JournalSubject(shard),
                        record,
                        opts: options,
                        cancellationToken: timeout
                    ),
                stop
            );
            if (answer.Error?.ErrCode == WrongLastSequence)
            {
                return await FindOutAsync(position, record, stop);
            }

            answer.EnsureSuccess();
            Refusal = null;
            var announcement = new byte[sizeof(long)];
            BinaryPrimitives.WriteInt64LittleEndian(announcement, position);
            _ = nats.AnnounceAsync(cluster.AppendedSubject(shard), announcement);
            return (long)answer.Seq == position ? AppendResult.Stored : AppendResult.Fenced;
        }
        catch (Exception error) when (NatsLink.IsTransient(error))
        {
            NoteFailure(error);
            return AppendResult.Unknown;
        }
    }

    public void NoteFailure(Exception error) =>
        Refusal = error is NatsJSApiException refusal ? $"NATS says: {refusal.Error.Description}" : null;

    /// <summary>Calls back with the place of each record that an owner announces. Some may be missed.</summary>
    public async Task WatchAsync(Action<long> onAppended, CancellationToken stop)
    {
        await foreach (
            var message in nats.Connection.SubscribeAsync<byte[]>(
                cluster.AppendedSubject(shard),
                cancellationToken: stop
            )
        )
        {
            if (message.Data is { Length: sizeof(long) } position)
            {
                onAppended(BinaryPrimitives.ReadInt64LittleEndian(position));
            }
        }
    }

    public async Task<StreamFacts> FactsAsync(CancellationToken stop)
    {
        var stream = await NatsLink.WithTimeoutAsync(
            timeout => nats.JetStream.GetStreamAsync(Name, cancellationToken: timeout),
            stop
        );
        var state = stream.Info.State;
        var group = stream.Info.Cluster;
        var others = group?.Replicas?.Count(peer => !peer.Offline && peer.Active < MaxReplicaSilence) ?? 0;
        var lacksLeader = group is not null && string.IsNullOrEmpty(group.Leader);
        return new StreamFacts(state.Bytes, state.Messages, (long)state.LastSeq, lacksLeader ? 0 : others + 1);
    }

    /// <summary>Removes the records before a place.</summary>
    public async Task TrimBeforeAsync(long position, CancellationToken stop)
    {
        // JetStream takes a place of 0 to mean everything.
        if (position > 1)
        {
            await nats.JetStream.PurgeStreamAsync(Name, new StreamPurgeRequest { Seq = (ulong)position }, stop);
        }
    }

    /// <summary>The place may be taken by an earlier try of our own, whose answer was lost.</summary>
    private async Task<AppendResult> FindOutAsync(long position, byte[] record, CancellationToken stop)
    {
        if (await ReadFromAsync(position, stop) is not { } found)
        {
            return AppendResult.Unknown;
        }

        var isOurs = (long)found.Seq == position && found.Data.Span.SequenceEqual(record);
        return isOurs ? AppendResult.Stored : AppendResult.Fenced;
    }
}
