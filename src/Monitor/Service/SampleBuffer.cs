using System.Collections.Concurrent;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Service;

/// <summary>Holds the samples of consecutive messages until they are stored, and is then used again.</summary>
/// <remarks>
/// Under load a message waits for its shard through several garbage collections. An array for each message would be
/// copied by each of them, and end in the oldest generation. One thread adds, and any thread may release.
/// </remarks>
/// <param name="free">Where the buffer goes when it has no users left. With none, it is used only once.</param>
internal sealed class SampleBuffer(int capacity, ConcurrentQueue<SampleBuffer>? free)
{
    private readonly AssetSample[] _samples = new AssetSample[capacity];
    private int _count;
    private int _users;

    public int Room => _samples.Length - _count;

    public ArraySegment<AssetSample> Add(List<AssetSample> samples)
    {
        var added = new ArraySegment<AssetSample>(_samples, _count, samples.Count);
        samples.CopyTo(_samples, _count);
        _count += samples.Count;
        return added;
    }

    /// <summary>Keeps the samples as they are until the matching <see cref="Release"/>.</summary>
    public void Retain() => Interlocked.Increment(ref _users);

    public void Release()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            _count = 0;
            free?.Enqueue(this);
        }
    }
}
