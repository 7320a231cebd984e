using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts.Binning;

/// <summary>One channel's whole history in a bounded number of points, finest for the recent past.</summary>
/// <remarks>
/// Samples pass a spike filter and gather in a bin, whose width grows with the history. A closed bin becomes a point.
/// Late samples have a filter and a bin of their own, since a recorder dump is in order within itself. When the points
/// run out, the closest neighbours are joined. Times are in seconds since the channel's first sample.
/// </remarks>
internal class BinnedSeries
{
    /// <summary>This bounds a channel's memory. It is a multiple of 4, as <see cref="IndexOfMin"/> needs.</summary>
    private const int Capacity = 72;

    /// <summary>Many pairs are joined at once, so that the cost of choosing them is paid seldom.</summary>
    private const int PairsJoinedAtOnce = 16;

    // The list of points grows in three steps (8, 24, 72), so that a short history takes little memory.
    private const int FirstCapacity = 8;
    private const int CapacityGrowthFactor = 3;

    // These set a bin's width. Odd divisors keep regular samples off the bins' edges, where rounding would decide.
    private const double BinsPerHistory = 127.3;
    private const double BinsPerLeadTime = 31.7;

    /// <summary>Bins span whole periods once the history is longer than this many.</summary>
    private const double MinPeriodsToAlign = 2;

    /// <summary>A bin ends this share of a period early, so that a sample one period on starts the next bin.</summary>
    private const double PeriodEdgeShare = 1e-6;

    /// <summary>This stands in for a width or an age of zero.</summary>
    private const double MinSeconds = 1e-6;

    // Tuned: how much a pair's neighbours add to its gap, and how many of the newest points count as equally young.
    private const double NeighbourGapWeight = 0.25;
    private const int YoungestPoints = 4;

    /// <summary>The first point tells where the unit began, so it is joined less readily.</summary>
    private const float FirstPairCostFactor = 2;

    /// <summary>The room that <see cref="CopyTo"/> needs. Each inlet adds an open bin and a held sample.</summary>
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

    /// <summary>A value below this or above <see cref="Ceiling"/> causes a fit at once.</summary>
    [JsonPropertyName("floor")]
    public double Floor { get; set; } = double.MinValue;

    [JsonPropertyName("ceiling")]
    public double Ceiling { get; set; } = double.MaxValue;

    /// <summary>A longer span causes a fit at once, since a recorder dump comes faster than it was measured.</summary>
    [JsonPropertyName("refit_span")]
    public double RefitSpan { get; set; } = double.MaxValue;

    [JsonIgnore]
    public double Span => Newest - Oldest;

    /// <summary>The room that a series has once it has grown to this many points.</summary>
    public static int CapacityFor(int points)
    {
        var capacity = points == 0 ? 0 : FirstCapacity;
        while (capacity < points)
        {
            capacity *= CapacityGrowthFactor;
        }

        return capacity;
    }

    /// <returns>Whether the channel should be fitted at once.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add(double time, double value, WearScale scale)
    {
        value = double.MinNative(double.MaxNative(value, scale.MinValue), scale.MaxValue);
        if (Samples == 0)
        {
            Oldest = time;
            Newest = time;
        }

        Samples++;

        if (time < Newest)
        {
            // A late sample's mode is not known, and without its mode its value cannot be read.
            return scale.Parameter.ModeChannel is null && AddLate(time, value, scale);
        }

        Newest = time;
        if (!_live.Filter.Exchange(ref time, ref value, scale.Range))
        {
            return false;
        }

        var isUrgent = value < Floor || value > Ceiling;
        if (isUrgent || !_live.Bin.Covers(time))
        {
            Reopen(ref _live.Bin, time, value, scale);
            if (isUrgent)
            {
                // The band stays off until the fit sets a new one.
                Floor = double.MinValue;
                Ceiling = double.MaxValue;
            }

            isUrgent |= Span > RefitSpan;
        }

        _live.Bin.Add(time, value, scale.Frequency);
        return isUrgent;
    }

    /// <summary>Writes the history in time order, up to the newest sample, and returns the part written.</summary>
    public Span<SeriesBin> CopyTo(Span<SeriesBin> buffer, WearScale scale)
    {
        Points.CopyTo(buffer);
        var count = Points.Count;
        foreach (var inlet in (ReadOnlySpan<Inlet>)[_late, _live])
        {
            if (!inlet.Bin.IsEmpty)
            {
                count++;
                Insert(buffer[..count], inlet.Bin.ToPoint());
            }

            if (inlet.Filter.Held is { } held)
            {
                var alone = new OpenBin(held.Time, held.Time, held.Value);
                alone.Add(held.Time, held.Value, scale.Frequency);
                count++;
                Insert(buffer[..count], alone.ToPoint());
            }
        }

        return buffer[..count];
    }

    /// <summary>Adds the samples of another series, whose times are moved by some seconds.</summary>
    public void Absorb(BinnedSeries other, double shift, WearScale scale)
    {
        if (other.Samples == 0)
        {
            return;
        }

        Oldest = Samples == 0 ? other.Oldest + shift : Math.Min(Oldest, other.Oldest + shift);
        Newest = Samples == 0 ? other.Newest + shift : Math.Max(Newest, other.Newest + shift);
        Samples += other.Samples;
        foreach (var point in other.CopyTo(stackalloc SeriesBin[MaxPoints], scale))
        {
            AddPoint(point with { Time = point.Time + shift });
        }
    }

    /// <summary>Forgets the samples from a time on, and those that share a point with any of them.</summary>
    public void CutFrom(double time, WearScale scale)
    {
        var all = CopyTo(stackalloc SeriesBin[MaxPoints], scale);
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

    /// <summary>Puts other points in place of the history. The count of samples and their span stay.</summary>
    public void Replace(IEnumerable<SeriesBin> points)
    {
        Points.Clear();
        _live = default;
        _late = default;
        foreach (var point in points)
        {
            AddPoint(point);
        }
    }

    /// <summary>Puts a point into its place among the others, which fill all but the last slot.</summary>
    private static void Insert(Span<SeriesBin> points, in SeriesBin point)
    {
        var place = points.Length - 1;
        while (place > 0 && points[place - 1].Time > point.Time)
        {
            points[place] = points[place - 1];
            place--;
        }

        points[place] = point;
    }

    private bool AddLate(double time, double value, WearScale scale)
    {
        Oldest = Math.Min(Oldest, time);
        if (_late.Filter.Exchange(ref time, ref value, scale.Range))
        {
            if (!_late.Bin.Covers(time))
            {
                Reopen(ref _late.Bin, time, value, scale);
            }

            _late.Bin.Add(time, value, scale.Frequency);
        }

        return Span > RefitSpan;
    }

    /// <summary>Closes a bin, and opens the next one at this sample.</summary>
    private void Reopen(ref OpenBin bin, double time, double value, WearScale scale)
    {
        if (!bin.IsEmpty)
        {
            AddPoint(bin.ToPoint());
        }

        var width = Math.Min(Span / BinsPerHistory, scale.LeadSeconds / BinsPerLeadTime);
        if (scale.PeriodSeconds > 0 && Span > MinPeriodsToAlign * scale.PeriodSeconds)
        {
            var periods = Math.Max(1, Math.Floor(width / scale.PeriodSeconds));
            width = scale.PeriodSeconds * (periods - PeriodEdgeShare);
        }

        bin = new OpenBin(time, time + Math.Max(width, MinSeconds), value);
    }

    private void AddPoint(in SeriesBin point)
    {
        if (Points.Count == Capacity)
        {
            JoinClosestPairs();
        }
        else if (Points.Count == Points.Capacity)
        {
            Points.Capacity = CapacityFor(Points.Count + 1);
        }

        Points.Add(default);
        Insert(CollectionsMarshal.AsSpan(Points), point);
    }

    private void JoinClosestPairs()
    {
        var points = CollectionsMarshal.AsSpan(Points);
        Span<float> costs = stackalloc float[Capacity];
        WriteJoinCosts(points, costs);
        Span<bool> joinsNext = stackalloc bool[Capacity];
        for (var pair = 0; pair < PairsJoinedAtOnce; pair++)
        {
            var cheapest = IndexOfMin(costs);
            joinsNext[cheapest] = true;

            // A point joins only one pair.
            costs[Math.Max(cheapest - 1, 0)] = float.MaxValue;
            costs[cheapest] = float.MaxValue;
            costs[cheapest + 1] = float.MaxValue;
        }

        var kept = 0;
        var next = 0;
        while (next < Capacity)
        {
            if (joinsNext[next])
            {
                points[kept] = points[next].Join(points[next + 1]);
                next += 2;
            }
            else
            {
                points[kept] = points[next];
                next++;
            }

            kept++;
        }

        CollectionsMarshal.SetCount(Points, kept);
    }

    /// <summary>
    /// The cost of joining a point with the next is their gap over their age to the power 3/4. That spaces the points
    /// about evenly in the fourth root of their age.
    /// </summary>
    private void WriteJoinCosts(ReadOnlySpan<SeriesBin> points, Span<float> costs)
    {
        var minAge = Math.Max(Newest - points[^YoungestPoints].Time, MinSeconds);
        for (var i = 0; i < Capacity - 1; i++)
        {
            // The neighbours count too, or a wide point would swallow each narrow one that came beside it.
            var before = points[Math.Max(i - 1, 0)].Time;
            var after = points[Math.Min(i + 2, Capacity - 1)].Time;
            var gap = points[i + 1].Time - points[i].Time + (NeighbourGapWeight * (after - before));
            var rootOfAge = MathF.Sqrt((float)(Newest - points[i + 1].Time + minAge));
            costs[i] = (float)gap / (rootOfAge * MathF.Sqrt(rootOfAge));
        }

        costs[0] *= FirstPairCostFactor;
        costs[^1] = float.MaxValue;
    }

    private static int IndexOfMin(ReadOnlySpan<float> costs)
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

    /// <summary>The spike filter and the open bin of one stream of samples, live or late.</summary>
    private struct Inlet
    {
        public SpikeFilter Filter;
        public OpenBin Bin;
    }
}
