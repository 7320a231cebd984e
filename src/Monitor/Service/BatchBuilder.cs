using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Service;

/// <summary>Sorts what a message holds by shard. Whatever belongs to no asset goes to the first.</summary>
internal sealed class BatchBuilder(int shardCount) : IInputSink
{
    private readonly List<AssetSample>[] _samples =
    [
        .. Enumerable.Range(0, shardCount).Select(_ => new List<AssetSample>()),
    ];
    private readonly List<EntryPayload>[] _others =
    [
        .. Enumerable.Range(0, shardCount).Select(_ => new List<EntryPayload>()),
    ];

    // Samples come in runs of one asset, so its shard is cached.
    private string? _lastAsset;
    private int _lastShard;

    /// <summary>How many samples wait to be taken, over all shards.</summary>
    public int SampleCount { get; private set; }

    public void Add(string asset, in Sample sample)
    {
        _samples[ShardOf(asset)].Add(new AssetSample(asset, sample));
        SampleCount++;
    }

    public void Add(string asset, BlockEvent blockEvent) =>
        _others[ShardOf(asset)].Add(new EventEntry(asset, blockEvent, TimestampOrdinal: 0));

    public void Add(Presence presence) => _others[ShardOf(presence.Asset)].Add(new PresenceEntry(presence));

    public void Reject(string place, string cause) => _others[0].Add(new RejectedEntry(place, cause));

    public void AddUnmatched(string topic) => _others[0].Add(new UnmatchedEntry(InputCounters.Shorten(topic)));

    /// <summary>Takes what has been added for a shard, or returns null if that is nothing.</summary>
    public InputBatch? Take(int shard, string place, DateTime? arrival, SampleBuffer buffer)
    {
        var samples = _samples[shard];
        var others = _others[shard];
        if (samples.Count == 0 && others.Count == 0)
        {
            return null;
        }

        var batch = new InputBatch(place, arrival, buffer.Add(samples), [.. others]);
        SampleCount -= samples.Count;
        samples.Clear();
        others.Clear();
        return batch;
    }

    private int ShardOf(string asset)
    {
        if (asset != _lastAsset)
        {
            _lastAsset = asset;
            _lastShard = ShardPlace.IndexOf(asset, shardCount);
        }

        return _lastShard;
    }
}
