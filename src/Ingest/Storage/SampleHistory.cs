using System.Runtime.InteropServices;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>
/// Every sample by series and time, for charts and for telling a repeat however old. Samples since the last checkpoint are in memory,
/// and a restart gets them back from the journal. A series' stored chunks never overlap, so one look-up finds any time.
/// </summary>
internal sealed class SampleHistory
{
    private const int MaxChunk = 1024;

    /// <summary>A last chunk with fewer samples is extended, so that a slow channel does not take a row for each.</summary>
    private const int SmallChunk = 32;

    private const int MaxCachedPoints = 500_000;

    /// <summary>A late sample takes about this many times the memory of one in order.</summary>
    private const int LateWeight = 4;

    private readonly List<Head> _heads = [];
    private readonly Dictionary<int, Window> _windows = [];
    private readonly ByteWriter _bytes = new();
    private int _cachedPoints;

    /// <summary>What is held in memory, in samples.</summary>
    public long Load { get; private set; }

    /// <param name="newest">The series' newest time before this sample.</param>
    public void Add(int series, DateTime newest, Point point)
    {
        var head = HeadOf(series, newest);
        if (point.Ticks >= newest.Ticks)
        {
            head.InOrder.Add(point);
            Load++;
            return;
        }

        ref var values = ref CollectionsMarshal.GetValueRefOrAddDefault(head.Late ??= [], point.Ticks, out _);
        values = [.. values ?? [], point.Value];
        Load += LateWeight;
    }

    /// <summary>How many samples the series has at this time, or null when one of them has this value.</summary>
    public int? TwinsOf(Store store, Series series, long ticks, double value)
    {
        var head = HeadOf(series.Number, series.Newest);
        var late = head.Late?.GetValueOrDefault(ticks) ?? [];

        if (late.Contains(value))
        {
            return null;
        }

        return late.Length
            + TwinsIn(head.InOrder, ticks, value)
            + (ticks > head.StoredUntil ? 0 : TwinsIn(CachedWindow(store, series.Number, ticks).Points, ticks, value));
    }

    /// <summary>The series' samples that are not in the store yet.</summary>
    public List<Point> Unflushed(int series) =>
        series < _heads.Count ? [.. _heads[series].InOrder, .. _heads[series].LatePoints] : [];

    /// <summary>Writes what is in memory. Call <see cref="Flushed"/> once the transaction is committed.</summary>
    public void Flush(Store store)
    {
        foreach (var (series, head) in _heads.Index())
        {
            var points = head.Late is null
                ? head.InOrder
                : [.. head.InOrder.Concat(head.LatePoints).OrderBy(point => point.Ticks)];
            var rest = CollectionsMarshal.AsSpan(points);
            head.NextTail = head.Tail;
            while (!rest.IsEmpty && (rest[0].Ticks <= head.StoredUntil || head.Tail is > 0 and < SmallChunk))
            {
                var window = ReadWindow(store, series, rest[0].Ticks);
                var inside = Chunk.FirstFrom(rest, window.Until);
                store.Run(
                    "DELETE FROM chunks WHERE series = $1 AND first = $2",
                    series,
                    window.Points.FirstOrDefault().Ticks
                );
                window.Points.AddRange(rest[..inside]);
                var tail = Write(store, series, [.. window.Points.OrderBy(point => point.Ticks)]);
                head.NextTail = window.Until == long.MaxValue ? tail : head.NextTail;
                rest = rest[inside..];
            }

            head.NextTail = rest.IsEmpty ? head.NextTail : Write(store, series, rest);
        }
    }

    public void Flushed()
    {
        foreach (var head in _heads)
        {
            // A list that was mostly empty gives its room back, so that memory follows the present rates.
            var used = head.InOrder.Count;
            head.StoredUntil = used > 0 ? head.InOrder[^1].Ticks : head.StoredUntil;
            head.InOrder.Clear();
            head.InOrder.Capacity = used * 3 < head.InOrder.Capacity ? 0 : head.InOrder.Capacity;
            head.Late = null;
            head.Tail = head.NextTail;
        }

        Load = 0;
        ForgetWindows();
    }

    private static int? TwinsIn(List<Point> points, long ticks, double value)
    {
        var span = CollectionsMarshal.AsSpan(points);
        var twins = 0;
        for (
            var place = Chunk.FirstFrom(span, ticks);
            place < span.Length && span[place].Ticks == ticks;
            place++, twins++
        )
        {
            if (span[place].Value == value)
            {
                return null;
            }
        }

        return twins;
    }

    /// <summary>The chunk that a time belongs in, with the times that it answers for. Times before all chunks belong in the first.</summary>
    private static Window ReadWindow(Store store, int series, long ticks)
    {
        var before = store.Number("SELECT max(first) FROM chunks WHERE series = $1 AND first <= $2", series, ticks);
        var first = before ?? store.Number("SELECT min(first) FROM chunks WHERE series = $1", series);

        if (first is null)
        {
            return new Window(long.MinValue, long.MaxValue, []);
        }

        return new Window(
            before ?? long.MinValue,
            store.Number("SELECT min(first) FROM chunks WHERE series = $1 AND first > $2", series, first)
                ?? long.MaxValue,
            Chunk.Unpack(
                (byte[])store.Value("SELECT data FROM chunks WHERE series = $1 AND first = $2", series, first)!
            )
        );
    }

    private void ForgetWindows()
    {
        _windows.Clear();
        _cachedPoints = 0;
    }

    private Window CachedWindow(Store store, int series, long ticks)
    {
        if (_windows.TryGetValue(series, out var window) && ticks >= window.From && ticks < window.Until)
        {
            return window;
        }

        _cachedPoints -= window?.Points.Count ?? 0;
        if (_cachedPoints > MaxCachedPoints)
        {
            ForgetWindows();
        }

        _windows[series] = window = ReadWindow(store, series, ticks);
        _cachedPoints += window.Points.Count;
        return window;
    }

    /// <returns>The size of the last chunk written.</returns>
    private int Write(Store store, int series, ReadOnlySpan<Point> points)
    {
        var size = 0;
        for (; !points.IsEmpty; points = points[size..])
        {
            // Samples that share a time stay in one chunk.
            size =
                points.Length <= MaxChunk
                    ? points.Length
                    : Chunk.FirstFrom(points, points[Math.Min(MaxChunk, points.Length / 2) - 1].Ticks + 1);
            store.Run(
                "INSERT INTO chunks VALUES ($1, $2, $3, $4)",
                series,
                points[0].Ticks,
                points[size - 1].Ticks,
                Chunk.Pack(points[..size], _bytes)
            );
        }

        return size;
    }

    /// <summary>Until a series has a head, all of it is in the store.</summary>
    private Head HeadOf(int series, DateTime newest)
    {
        while (_heads.Count <= series)
        {
            _heads.Add(new Head());
        }

        var head = _heads[series];
        head.StoredUntil = head.StoredUntil < 0 ? newest.Ticks : head.StoredUntil;
        return head;
    }

    private sealed record Window(long From, long Until, List<Point> Points);

    private sealed class Head
    {
        public List<Point> InOrder { get; } = [];

        public Dictionary<long, double[]>? Late { get; set; }

        public IEnumerable<Point> LatePoints =>
            (Late ?? []).SelectMany(late => late.Value.Select(value => new Point(late.Key, value, float.NaN)));

        /// <summary>The newest stored time; negative until it is known.</summary>
        public long StoredUntil { get; set; } = -1;

        /// <summary>The size of the last stored chunk; 0 when it is not known.</summary>
        public int Tail { get; set; }

        public int NextTail { get; set; }
    }
}
