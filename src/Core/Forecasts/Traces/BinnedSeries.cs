using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts.Traces;

/// <summary>One channel's whole history in a bounded number of points: fine for the recent past and coarse for the distant one.</summary>
/// <remarks>
/// Samples pass a spike filter and gather in a bin, whose width grows with the history. Late samples have a filter and a bin
/// of their own, since a recorder dump is in order within itself. When the points run out, the closest neighbours are joined.
/// </remarks>
internal class BinnedSeries
{
    private const int Capacity = 72;
    private const int JoinedAtOnce = 16;

    /// <summary>The most that <see cref="CopyTo"/> writes: the points, and an open bin and a held sample for each inlet.</summary>
    public const int MaxPoints = Capacity + 4;

    [JsonInclude]
    [JsonPropertyName("live")]
    [JsonConverter(typeof(Packed<Inlet>))]
    private Inlet _live;

    [JsonInclude]
    [JsonPropertyName("late")]
    [JsonConverter(typeof(Packed<Inlet>))]
    private Inlet _late;

    /// <summary>The closed bins, in time order.</summary>
    [JsonPropertyName("points")]
    [JsonConverter(typeof(PackedList<SeriesBin>))]
    public List<SeriesBin> Points { get; init; } = [];

    [JsonPropertyName("samples")]
    public long Samples { get; set; }

    [JsonPropertyName("oldest")]
    public double Oldest { get; set; }

    [JsonPropertyName("newest")]
    public double Newest { get; set; }

    /// <summary>With <see cref="Ceiling"/>, the band outside which a value is news that should not wait for the next update.</summary>
    [JsonPropertyName("floor")]
    public double Floor { get; set; } = double.MinValue;

    [JsonPropertyName("ceiling")]
    public double Ceiling { get; set; } = double.MaxValue;

    /// <summary>The span that is news too: data can come far faster than it was measured, as in a recorder dump.</summary>
    [JsonPropertyName("refit_span")]
    public double RefitSpan { get; set; } = double.MaxValue;

    [JsonIgnore]
    public double Span => Newest - Oldest;

    /// <returns>Whether there is news that should not wait.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add(double time, double value, WearScale gauge)
    {
        value = double.MinNative(double.MaxNative(value, gauge.Least), gauge.Most);
        if (Samples++ == 0)
        {
            Oldest = Newest = time;
        }

        if (time < Newest)
        {
            // Which mode held when a late sample was taken is not known, and so neither is what its value means.
            return gauge.Parameter.ModeChannel is null && AddLate(time, value, gauge);
        }

        Newest = time;
        if (!_live.Filter.Exchange(ref time, ref value, gauge.Range))
        {
            return false;
        }

        var news = value < Floor || value > Ceiling;
        if (news || !_live.Bin.Covers(time))
        {
            Reopen(ref _live.Bin, time, value, gauge);
            (Floor, Ceiling) = news ? (double.MinValue, double.MaxValue) : (Floor, Ceiling);
            news |= Span > RefitSpan;
        }

        _live.Bin.Add(time, value, gauge.Frequency);
        return news;
    }

    /// <summary>The history in time order, up to the newest sample.</summary>
    public Span<SeriesBin> CopyTo(Span<SeriesBin> room, WearScale gauge)
    {
        Points.CopyTo(room);
        var count = Points.Count;
        foreach (var inlet in (ReadOnlySpan<Inlet>)[_late, _live])
        {
            if (!inlet.Bin.IsEmpty)
            {
                Insert(room[..++count], inlet.Bin.ToPoint());
            }

            if (inlet.Filter.Held is { } held)
            {
                var alone = new OpenBin(held.Time, held.Time, held.Value);
                alone.Add(held.Time, held.Value, gauge.Frequency);
                Insert(room[..++count], alone.ToPoint());
            }
        }

        return room[..count];
    }

    /// <summary>Forgets the samples from a time on, and those that share a point with any of them.</summary>
    public void CutFrom(double time, WearScale gauge)
    {
        var all = CopyTo(stackalloc SeriesBin[MaxPoints], gauge);
        var kept = 0;

        // A point's time is the mean of its samples', so they may reach as far as the next point.
        while (kept + 1 < all.Length && kept < Capacity && all[kept + 1].Time < time)
        {
            kept++;
        }

        Points.Clear();
        Points.AddRange(all[..kept]);
        _live = default;
        _late = default;
        Samples = (long)Points.Sum(point => (double)point.Count);
        Newest = kept > 0 ? Points[^1].Time : Oldest;
        Floor = double.MinValue;
        Ceiling = double.MaxValue;
    }

    /// <summary>Puts a point into its place among the others, which fill all but the last slot.</summary>
    private static void Insert(Span<SeriesBin> points, in SeriesBin point)
    {
        var place = points.Length - 1;
        for (; place > 0 && points[place - 1].Time > point.Time; place--)
        {
            points[place] = points[place - 1];
        }

        points[place] = point;
    }

    private bool AddLate(double time, double value, WearScale gauge)
    {
        Oldest = Math.Min(Oldest, time);
        if (_late.Filter.Exchange(ref time, ref value, gauge.Range))
        {
            if (!_late.Bin.Covers(time))
            {
                Reopen(ref _late.Bin, time, value, gauge);
            }

            _late.Bin.Add(time, value, gauge.Frequency);
        }

        return Span > RefitSpan;
    }

    private void Reopen(ref OpenBin bin, double time, double value, WearScale gauge)
    {
        if (!bin.IsEmpty)
        {
            if (Points.Count == Capacity)
            {
                Thin();
            }
            else if (Points.Count == Points.Capacity)
            {
                Points.Capacity = Math.Clamp(3 * Points.Count, 8, Capacity);
            }

            Points.Add(default);
            Insert(CollectionsMarshal.AsSpan(Points), bin.ToPoint());
        }

        // Odd divisors keep regular samples off the bins' edges, where rounding would decide.
        var width = Math.Min(Span / 127.3, gauge.LeadTime / 31.7);
        if (gauge.Period > 0 && Span > 2 * gauge.Period)
        {
            width = gauge.Period * (Math.Max(1, Math.Floor(width / gauge.Period)) - 1e-6);
        }

        bin = new OpenBin(time, time + Math.Max(width, 1e-6), value);
    }

    /// <summary>Joins the pairs that are closest for their age, which spaces the points about evenly in the fourth root of their age.</summary>
    private void Thin()
    {
        var points = CollectionsMarshal.AsSpan(Points);
        Span<float> costs = stackalloc float[Capacity];
        costs[^1] = float.MaxValue;
        var youngest = Math.Max(Newest - points[^4].Time, 1e-6);
        for (var i = 0; i < Capacity - 1; i++)
        {
            // The neighbours count too, or a wide point would swallow each narrow one that came beside it.
            var before = points[Math.Max(i - 1, 0)].Time;
            var after = points[Math.Min(i + 2, Capacity - 1)].Time;
            var gap = points[i + 1].Time - points[i].Time + (0.25 * (after - before));
            var root = MathF.Sqrt((float)(Newest - points[i + 1].Time + youngest));
            costs[i] = (float)gap / (root * MathF.Sqrt(root));
        }

        // The first point tells where the unit began.
        costs[0] *= 2;
        Span<bool> joined = stackalloc bool[Capacity];
        for (var pair = 0; pair < JoinedAtOnce; pair++)
        {
            var cheapest = IndexOfLeast(costs);
            joined[cheapest] = true;
            costs[Math.Max(cheapest - 1, 0)] = costs[cheapest] = costs[cheapest + 1] = float.MaxValue;
        }

        var kept = 0;
        for (var i = 0; i < Capacity; i++)
        {
            points[kept++] = joined[i] ? points[i].Join(points[++i]) : points[i];
        }

        CollectionsMarshal.SetCount(Points, kept);
    }

    private static int IndexOfLeast(ReadOnlySpan<float> costs)
    {
        var vectors = MemoryMarshal.Cast<float, Vector128<float>>(costs);
        var least = vectors[0];
        foreach (var vector in vectors)
        {
            least = Vector128.MinNative(least, vector);
        }

        var cost = float.MinNative(float.MinNative(least[0], least[1]), float.MinNative(least[2], least[3]));
        return MemoryMarshal.Cast<float, int>(costs).IndexOf(BitConverter.SingleToInt32Bits(cost));
    }

    private struct Inlet
    {
        public SpikeFilter Filter;
        public OpenBin Bin;
    }
}
