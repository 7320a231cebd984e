using System.Text.Json;
using NATS.Client.JetStream;
using NATS.Client.KeyValueStore;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Finds the cluster that a NATS account holds, or founds it.</summary>
/// <remarks>
/// A founder first makes the streams and uploads its stores. One compare-and-set then makes them the cluster's, so
/// no node ever sees half a cluster.
/// </remarks>
internal sealed class ClusterCatalog(NatsLink nats)
{
    private const string Bucket = "sparewatch";
    private const string Key = "cluster";

    /// <returns>Null when there is no cluster yet.</returns>
    public async Task<ClusterIdentity?> FindAsync(CancellationToken stop)
    {
        // Only the stream's leader answers this, where a bucket's own get could come from a server that lags.
        await OpenBucketAsync(stop);
        var stream = new LeaderReader(nats, $"KV_{Bucket}", $"$KV.{Bucket}.{Key}");
        if (await stream.ReadFromAsync(position: 1, stop) is not { } entry)
        {
            return null;
        }

        var cluster = JsonSerializer.Deserialize<ClusterIdentity>(entry.Data.Span, Json.Stored)!;
        if (cluster.Version > ClusterIdentity.FormatVersion)
        {
            throw new BadInputException($"The cluster at {nats.Settings.Address} needs a newer Sparewatch.");
        }

        return cluster;
    }

    /// <summary>Founds a cluster with a data folder's stores. After a failure it can be called again.</summary>
    /// <returns>The cluster that the account now holds, which is another one if a rival was first.</returns>
    public async Task<ClusterIdentity> FoundAsync(ClusterIdentity cluster, string folder, CancellationToken stop)
    {
        if (await FindAsync(stop) is null)
        {
            var copies = new ShardCopies(nats, cluster);
            await copies.CreateBucketAsync(stop);
            foreach (var (shard, shardFolder) in ShardFolders.All(folder).Index())
            {
                await new ShardStream(nats, cluster, shard).CreateAsync(stop);
                await copies.UploadAsync(shard, shardFolder, stop);
            }

            var bucket = await OpenBucketAsync(stop);
            var entry = JsonSerializer.SerializeToUtf8Bytes(cluster, Json.Stored);
            await bucket.TryCreateAsync(Key, entry, cancellationToken: stop);
        }

        var winner = await FindAsync(stop) ?? throw new TimeoutException("the cluster's entry was not stored");
        if (winner.Id != cluster.Id)
        {
            await DiscardAsync(cluster, stop);
        }

        return winner;
    }

    private async Task DiscardAsync(ClusterIdentity lost, CancellationToken stop)
    {
        string[] names = [.. Enumerable.Range(0, lost.Shards).Select(lost.StreamName), $"OBJ_{lost.CopiesBucket()}"];
        foreach (var name in names)
        {
            try
            {
                await nats.JetStream.DeleteStreamAsync(name, stop);
            }
            catch (NatsJSApiException error) when (error.Error.ErrCode == LeaderReader.StreamNotFound)
            {
                // The rival was seen before this was made.
            }
        }
    }

    private async Task<INatsKVStore> OpenBucketAsync(CancellationToken stop)
    {
        var buckets = new NatsKVContext(nats.JetStream);
        try
        {
            return await buckets.GetStoreAsync(Bucket, stop);
        }
        catch (NatsJSApiException error) when (error.Error.ErrCode == LeaderReader.StreamNotFound)
        {
            return await buckets.CreateStoreAsync(new NatsKVConfig(Bucket) { NumberOfReplicas = nats.Replicas }, stop);
        }
    }
}
