using System.Runtime.InteropServices;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Keeps every sample by series and time, for charts and for detecting a repeat however old.</summary>
/// <remarks>
/// The newest samples are buffered in memory, and a restart gets them back from the journal. A checkpoint merges them
/// into the stored chunks, a few series at a time. A series' chunks never overlap, so one look-up finds any time.
/// </remarks>
internal sealed class SampleHistory
{
    /// <summary>A slice ends once it has cost as much as packing this many points, which takes about a millisecond.</summary>
    public const int MaxSliceCost = 16_384;

    // What else a slice costs, in points: a new row, and a chunk that is read and written again. Both were only tuned.
    public const int RowCost = 100;
    private const int RewriteCost = 500;

    /// <summary>A late sample rewrites its whole chunk, so chunks stay small. The size was only tuned.</summary>
    private const int MaxChunkPoints = 1024;

    /// <summary>A last chunk with fewer is extended, so that a slow channel does not take a row a sample.</summary>
    private const int SmallChunkPoints = 16;

    /// <summary>Bounds the memory of the chunks that are cached for detecting repeats.</summary>
    private const int MaxCachedPoints = 500_000;

    /// <summary>A late sample takes about this many times the memory of one in order.</summary>
    private const int LateSampleWeight = 4;

    /// <summary>A buffer this many times too large is freed, so that memory follows the present rates.</summary>
    private const int MaxCapacityFactor = 3;

    // Buffers are a quarter of a channel's memory. So from this size on, they grow by a quarter and do not double.
    private const int SlowGrowthPoints = 32;
    private const int SlowGrowthDivisor = 4;

    private readonly List<SeriesBuffer> _buffers = [];
    private readonly Dictionary<int, Window> _cachedWindows = [];
    private readonly ByteWriter _bytes = new();
    private readonly SortedSet<int> _crowded = [];
    private int _cachedPoints;

    /// <summary>All that has been added, in samples.</summary>
    public long Load { get; private set; }

    /// <summary>
    /// The writer holds this while samples move from memory to the store. So whoever holds it finds each sample in
    /// exactly one of the two. Take it before the engine's lock.
    /// </summary>
    public Lock FlushLock { get; } = new();

    /// <summary>While a restart plays the journal, this says which of its samples are in the store already.</summary>
    public FlushMarks? AlreadyStored { get; set; }

    /// <summary>A series with so many samples in memory that they fill a slice, and must not wait for a checkpoint.</summary>
    public int? CrowdedSeries => _crowded.Count > 0 ? _crowded.Min : null;

    /// <param name="newest">The series' newest time before this sample.</param>
    public void Add(int series, DateTime newest, HistoryPoint point)
    {
        var isLate = point.Ticks < newest.Ticks;
        Load += isLate ? LateSampleWeight : 1;
        if (AlreadyStored?.Covers(series) == true)
        {
            return;
        }

        var buffer = BufferOf(series, newest);
        if (isLate)
        {
            buffer.Late ??= [];
            ref var values = ref CollectionsMarshal.GetValueRefOrAddDefault(buffer.Late, point.Ticks, out _);
            values = [.. values ?? [], point.Value];
        }
        else
        {
            buffer.Append(point);
        }

        if (buffer.Load >= MaxSliceCost)
        {
            _crowded.Add(series);
        }
    }

    /// <summary>Replaces the sample that has this one's time, if it is still in memory.</summary>
    public bool TryReplace(int series, HistoryPoint point)
    {
        if (series >= _buffers.Count)
        {
            return false;
        }

        var buffer = _buffers[series];
        var points = CollectionsMarshal.AsSpan(buffer.InOrder);
        var index = Chunk.FirstFrom(points, point.Ticks);
        if (index < points.Length && points[index].Ticks == point.Ticks)
        {
            points[index] = point;
            return true;
        }

        if (buffer.Late?.ContainsKey(point.Ticks) != true)
        {
            return false;
        }

        buffer.Late[point.Ticks] = [point.Value];
        return true;
    }

    /// <summary>How many samples the series has at this time, or null when one of them has this value.</summary>
    public int? TimestampOrdinalOf(Store store, Series series, long ticks, double value)
    {
        var buffer = BufferOf(series.Number, series.Newest);
        var late = buffer.Late?.GetValueOrDefault(ticks) ?? [];
        if (late.Contains(value))
        {
            return null;
        }

        // A sum is null if either of its terms is.
        var inMemory = late.Length + TimestampOrdinalIn(buffer.InOrder, ticks, value);
        if (ticks > buffer.StoredUntilTicks)
        {
            return inMemory;
        }

        var stored = CachedWindow(store, series.Number, ticks).Points;
        return inMemory + TimestampOrdinalIn(stored, ticks, value);
    }

    /// <summary>The series' samples that are not in the store yet.</summary>
    public List<HistoryPoint> Unflushed(int series) =>
        series < _buffers.Count ? [.. _buffers[series].InOrder, .. _buffers[series].LatePoints] : [];

    /// <summary>The series from one on, and before <paramref name="end"/>, that one slice can flush.</summary>
    public SeriesRange SliceFrom(int first, int end)
    {
        var next = first;
        var cost = 0;
        while (next < end && cost < MaxSliceCost)
        {
            cost += next < _buffers.Count ? _buffers[next].FlushCost : 1;
            next++;
        }

        return new SeriesRange(first, next);
    }

    /// <summary>Writes what is in memory. Call <see cref="ClearFlushed"/> once the transaction is committed.</summary>
    public void Flush(Store store, SeriesRange range)
    {
        for (var series = range.First; series < Math.Min(range.End, _buffers.Count); series++)
        {
            FlushSeries(store, series, _buffers[series]);
        }
    }

    /// <summary>Drops from memory what <see cref="Flush"/> wrote.</summary>
    public void ClearFlushed(SeriesRange range)
    {
        for (var series = range.First; series < Math.Min(range.End, _buffers.Count); series++)
        {
            _buffers[series].Clear();
            _crowded.Remove(series);
            if (_cachedWindows.Remove(series, out var window))
            {
                _cachedPoints -= window.Points.Count;
            }
        }
    }

    /// <summary>How many of the points have this time, or null when one of those has this value.</summary>
    private static int? TimestampOrdinalIn(List<HistoryPoint> points, long ticks, double value)
    {
        var span = CollectionsMarshal.AsSpan(points);
        var count = 0;
        for (var index = Chunk.FirstFrom(span, ticks); index < span.Length && span[index].Ticks == ticks; index++)
        {
            if (span[index].Value == value)
            {
                return null;
            }

            count++;
        }

        return count;
    }

    /// <summary>Reads the chunk that a time belongs in. A time before all chunks belongs in the first.</summary>
    private static Window ReadWindow(Store store, int series, long ticks)
    {
        var before = store.Number("SELECT max(first) FROM chunks WHERE series = $1 AND first <= $2", series, ticks);
        var first = before ?? store.Number("SELECT min(first) FROM chunks WHERE series = $1", series);
        if (first is null)
        {
            return new Window(long.MinValue, long.MaxValue, []);
        }

        var next = store.Number("SELECT min(first) FROM chunks WHERE series = $1 AND first > $2", series, first);
        var data = (byte[])store.Value("SELECT data FROM chunks WHERE series = $1 AND first = $2", series, first)!;
        return new Window(before ?? long.MinValue, next ?? long.MaxValue, Chunk.Unpack(data));
    }

    /// <summary>Finds the gap between chunks that a time lies in, if any, so that an import unpacks no chunk.</summary>
    private static Window? ReadGap(Store store, int series, long ticks)
    {
        const string EndBefore =
            "SELECT last FROM chunks WHERE series = $1 AND first <= $2 ORDER BY first DESC LIMIT 1";
        var endBefore = store.Number(EndBefore, series, ticks);
        if (endBefore >= ticks)
        {
            return null;
        }

        var next = store.Number("SELECT min(first) FROM chunks WHERE series = $1 AND first > $2", series, ticks);
        return new Window(endBefore + 1 ?? long.MinValue, next ?? long.MaxValue, []);
    }

    private static int NextChunkSize(ReadOnlySpan<HistoryPoint> points)
    {
        if (points.Length <= MaxChunkPoints)
        {
            return points.Length;
        }

        // Samples that share a time stay in one chunk.
        var size = Math.Min(MaxChunkPoints, points.Length / 2);
        return Chunk.FirstFrom(points, points[size - 1].Ticks + 1);
    }

    private void FlushSeries(Store store, int series, SeriesBuffer buffer)
    {
        var rest = CollectionsMarshal.AsSpan(buffer.InTimeOrder());
        buffer.UncommittedLastChunkPoints = buffer.LastChunkPoints;

        // Samples that belong in a stored chunk are merged with it, and the chunk is written again.
        while (!rest.IsEmpty && (rest[0].Ticks <= buffer.StoredUntilTicks || buffer.ExtendsLastChunk))
        {
            var window = ReadWindow(store, series, rest[0].Ticks);
            var firstTicks = window.Points.FirstOrDefault().Ticks;
            store.Run("DELETE FROM chunks WHERE series = $1 AND first = $2", series, firstTicks);

            var countInside = Chunk.FirstFrom(rest, window.UntilTicks);
            window.Points.AddRange(rest[..countInside]);
            var lastSize = WriteChunks(store, series, [.. window.Points.OrderBy(point => point.Ticks)]);
            if (window.UntilTicks == long.MaxValue)
            {
                buffer.UncommittedLastChunkPoints = lastSize;
            }

            rest = rest[countInside..];
        }

        if (!rest.IsEmpty)
        {
            buffer.UncommittedLastChunkPoints = WriteChunks(store, series, rest);
        }
    }

    private void ClearCache()
    {
        _cachedWindows.Clear();
        _cachedPoints = 0;
    }

    private Window CachedWindow(Store store, int series, long ticks)
    {
        if (
            _cachedWindows.TryGetValue(series, out var window)
            && ticks >= window.FromTicks
            && ticks < window.UntilTicks
        )
        {
            return window;
        }

        _cachedPoints -= window?.Points.Count ?? 0;
        if (_cachedPoints > MaxCachedPoints)
        {
            ClearCache();
        }

        window = ReadGap(store, series, ticks) ?? ReadWindow(store, series, ticks);

        // Old samples mostly come in time order. So when room is short, a window keeps only what lies ahead.
        if (_cachedPoints > MaxCachedPoints / 2)
        {
            var first = Chunk.FirstFrom(CollectionsMarshal.AsSpan(window.Points), ticks);
            window = new Window(ticks, window.UntilTicks, window.Points[first..]);
        }

        _cachedWindows[series] = window;
        _cachedPoints += window.Points.Count;
        return window;
    }

    /// <returns>The size of the last chunk written.</returns>
    private int WriteChunks(Store store, int series, ReadOnlySpan<HistoryPoint> points)
    {
        var size = 0;
        while (!points.IsEmpty)
        {
            size = NextChunkSize(points);
            var chunk = points[..size];
            var data = Chunk.Pack(chunk, _bytes);
            store.Insert("INSERT INTO chunks VALUES (?, ?, ?, ?)", [series, chunk[0].Ticks, chunk[^1].Ticks], data);
            points = points[size..];
        }

        return size;
    }

    private SeriesBuffer BufferOf(int series, DateTime newest)
    {
        while (_buffers.Count <= series)
        {
            _buffers.Add(new SeriesBuffer());
        }

        // Until a series' buffer is first used, all of its samples are in the store.
        var buffer = _buffers[series];
        if (buffer.StoredUntilTicks < 0)
        {
            buffer.StoredUntilTicks = newest.Ticks;
        }

        return buffer;
    }

    /// <summary>A stored chunk, with the range of times that belong in it.</summary>
    private sealed record Window(long FromTicks, long UntilTicks, List<HistoryPoint> Points);

    /// <summary>One series' samples since it was last flushed.</summary>
    private sealed class SeriesBuffer
    {
        public List<HistoryPoint> InOrder { get; } = [];

        /// <summary>The values of the samples that came out of order, by their time in ticks.</summary>
        public Dictionary<long, double[]>? Late { get; set; }

        public IEnumerable<HistoryPoint> LatePoints =>
            (Late ?? []).SelectMany(late => late.Value.Select(value => new HistoryPoint(late.Key, value, float.NaN)));

        /// <summary>The newest stored time; negative until it is known.</summary>
        public long StoredUntilTicks { get; set; } = -1;

        /// <summary>The size of the last stored chunk; 0 when it is not known.</summary>
        public int LastChunkPoints { get; set; }

        /// <summary>What <see cref="LastChunkPoints"/> becomes if the flush is committed.</summary>
        public int UncommittedLastChunkPoints { get; set; }

        public bool ExtendsLastChunk => LastChunkPoints is > 0 and < SmallChunkPoints;

        /// <summary>What is held, in samples.</summary>
        public int Load => InOrder.Count + (LateSampleWeight * (Late?.Count ?? 0));

        public int FlushCost
        {
            get
            {
                if (Load == 0)
                {
                    return 1;
                }

                var rewritesChunk = Late is not null || ExtendsLastChunk;
                return Load + (rewritesChunk ? RewriteCost : RowCost);
            }
        }

        public void Append(HistoryPoint point)
        {
            var count = InOrder.Count;
            if (count == InOrder.Capacity && count >= SlowGrowthPoints)
            {
                InOrder.Capacity = count + (count / SlowGrowthDivisor);
            }

            InOrder.Add(point);
        }

        public void Clear()
        {
            var used = InOrder.Count;
            if (used > 0)
            {
                StoredUntilTicks = InOrder[^1].Ticks;
            }

            InOrder.Clear();
            if (used * MaxCapacityFactor < InOrder.Capacity)
            {
                InOrder.Capacity = 0;
            }

            Late = null;
            LastChunkPoints = UncommittedLastChunkPoints;
        }

        public List<HistoryPoint> InTimeOrder() =>
            Late is null ? InOrder : [.. InOrder.Concat(LatePoints).OrderBy(point => point.Ticks)];
    }
}
