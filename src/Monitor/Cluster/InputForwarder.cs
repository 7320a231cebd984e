using System.Threading.Channels;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Brings the router's batches to each shard's owner, wherever that is, until the owner has stored them.</summary>
/// <remarks>
/// Each shard has one delivery under way at a time, which keeps its input in order through a takeover. A batch that
/// is delivered twice has the same times, so the second is taken for a duplicate. The router bounds what waits here.
/// </remarks>
internal sealed class InputForwarder(NodeContext node, ShardService first)
{
    /// <summary>An owner evaluates about this many samples in the time that it gives one group.</summary>
    private const int MaxValuesInDelivery = 20_000;

    private readonly Channel<WorkItem>[] _waiting =
    [
        .. Enumerable.Range(0, node.Cluster.Shards).Select(_ => Channel.CreateUnbounded<WorkItem>()),
    ];

    /// <inheritdoc cref="PostBatch"/>
    public void Post(int shard, InputBatch batch, IAcknowledger acknowledger)
    {
        if (shard == 0)
        {
            first.WriteLoop.Post(batch, acknowledger);
        }
        else if (!_waiting[shard].Writer.TryWrite(new WorkItem(acknowledger, batch)))
        {
            acknowledger.Dropped();
        }
    }

    /// <summary>Runs until stopped. What is not stored by then is dropped, so the broker sends it again.</summary>
    public Task RunAsync(CancellationToken stop) =>
        Task.WhenAll(Enumerable.Range(1, node.Cluster.Shards - 1).Select(shard => ForwardAsync(shard, stop)));

    private async Task ForwardAsync(int shard, CancellationToken stop)
    {
        var waiting = _waiting[shard];
        while (!stop.IsCancellationRequested)
        {
            Task hasInput = waiting.Reader.WaitToReadAsync(stop).AsTask();
            await hasInput.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var items = TakeDelivery(waiting.Reader);
            var delivered = DeliverAsync(shard, items.ConvertAll(item => item.Batch!), stop);
            await delivered.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            AwaitableAcknowledger.PassOn(delivered, items.Select(item => item.Acknowledger));
        }

        waiting.Writer.Complete();
        while (waiting.Reader.TryRead(out var item))
        {
            item.Acknowledger.Dropped();
        }
    }

    private static List<WorkItem> TakeDelivery(ChannelReader<WorkItem> waiting)
    {
        var items = new List<WorkItem>();
        var values = 0;
        while (values < MaxValuesInDelivery && waiting.TryRead(out var item))
        {
            items.Add(item);
            values += item.Batch!.Count;
        }

        return items;
    }

    private async Task DeliverAsync(int shard, List<InputBatch> batches, CancellationToken stop)
    {
        while (true)
        {
            stop.ThrowIfCancellationRequested();
            try
            {
                // A router that has slept holds messages which the broker has since given to the next one.
                if (first.IsStillOwner())
                {
                    await node.Requests.StoreAsync(shard, batches, stop);
                    return;
                }
            }
            catch (IOException)
            {
                // The shard is changing hands, or its disk is full.
            }

            await Task.Delay(ClusterTimes.RetryPause, stop);
        }
    }
}
