using System.Globalization;
using NATS.Client.ObjectStore;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Keeps a copy of each shard's store in the object store, so that its stream can be trimmed.</summary>
/// <remarks>
/// A new node starts from the copy, as does one that has missed what was trimmed. A copy's name holds its place in the
/// stream, so an old owner that wakes and finishes an upload replaces nothing newer.
/// </remarks>
internal sealed class ShardCopies(NatsLink nats, ClusterIdentity cluster)
{
    /// <summary>A transfer that has moved nothing for this long has lost its server.</summary>
    private static readonly TimeSpan MaxStall = TimeSpan.FromSeconds(20);

    private readonly NatsObjContext _buckets = new(nats.JetStream);

    public async Task CreateBucketAsync(CancellationToken stop) =>
        await _buckets.CreateObjectStoreAsync(
            new NatsObjConfig(cluster.CopiesBucket()) { NumberOfReplicas = nats.Replicas },
            stop
        );

    /// <summary>Uploads a shard's store as one transaction sees it, and then removes the older copies.</summary>
    /// <returns>The copy's place in the stream.</returns>
    public async Task<long> UploadAsync(int shard, string shardFolder, CancellationToken stop)
    {
        var scratch = Directory.CreateDirectory(Path.Combine(shardFolder, "upload")).FullName;
        try
        {
            var position = await Task.Run(() => CopyStore(shardFolder, scratch), stop);
            var bucket = await _buckets.GetObjectStoreAsync(cluster.CopiesBucket(), stop);
            await using (var file = File.OpenRead(Path.Combine(scratch, Store.FileName)))
            {
                await bucket.PutAsync(NameOf(shard, position), file, leaveOpen: true, stop);
            }

            foreach (var older in (await PositionsAsync(bucket, shard, stop)).Where(other => other < position))
            {
                await bucket.DeleteAsync(NameOf(shard, older), stop);
            }

            return position;
        }
        finally
        {
            Directory.Delete(scratch, recursive: true);
        }
    }

    /// <summary>Downloads the newest copy as the store of a scratch folder. NATS checks it against its digest.</summary>
    /// <returns>The copy's place in the stream.</returns>
    public async Task<long> DownloadAsync(int shard, string folder, CancellationToken stop)
    {
        var bucket = await _buckets.GetObjectStoreAsync(cluster.CopiesBucket(), stop);
        var positions = await PositionsAsync(bucket, shard, stop);
        var newest =
            positions.Count > 0 ? positions.Max() : throw new TimeoutException($"it has no copy of shard {shard}");

        Directory.CreateDirectory(folder);
        await using var file = File.Create(Path.Combine(folder, Store.FileName));
        using var stalled = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var download = bucket.GetAsync(NameOf(shard, newest), file, leaveOpen: true, stalled.Token).AsTask();
        var written = -1L;
        while (!download.IsCompleted && file.Position > written)
        {
            written = file.Position;
            await ((Task)download).WaitAsync(MaxStall, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await stalled.CancelAsync();
        await download;
        file.Flush(flushToDisk: true);
        return newest;
    }

    private static string NameOf(int shard, long position) => $"{shard}/{position}";

    private static long CopyStore(string shardFolder, string scratch)
    {
        var path = Path.Combine(scratch, Store.FileName);
        File.Delete(path);
        using (var store = Store.OpenToRead(shardFolder)!)
        {
            store.Run("VACUUM INTO $1", path);
        }

        using var copy = Store.OpenToRead(scratch)!;
        return (long?)copy.Setting(DurableEngine.PositionSetting) ?? 0;
    }

    private static async Task<List<long>> PositionsAsync(INatsObjStore bucket, int shard, CancellationToken stop)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(MaxStall);
        var prefix = $"{shard}/";
        var positions = new List<long>();
        await foreach (var copy in bucket.ListAsync(cancellationToken: timeout.Token))
        {
            if (!copy.Deleted && copy.Name.StartsWith(prefix, StringComparison.Ordinal))
            {
                positions.Add(long.Parse(copy.Name[prefix.Length..], CultureInfo.InvariantCulture));
            }
        }

        timeout.Token.ThrowIfCancellationRequested();
        return positions;
    }
}
