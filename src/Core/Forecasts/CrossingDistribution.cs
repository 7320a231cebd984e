using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Forecasts;

/// <summary>A forecast of the wear of one channel, which can say when any level will be reached.</summary>
internal interface IWearForecast
{
    /// <summary>1 for the high limits, -1 for the low.</summary>
    int Side { get; }

    /// <summary>The time of <see cref="Level"/>, in seconds since the channel's first sample.</summary>
    double Time { get; }

    double Level { get; }

    CrossingDistribution TimeTo(double wear);
}

/// <summary>The law of a crossing time, as its quantiles at <see cref="Chances"/>: in seconds, infinite for never.</summary>
[InlineArray(Count)]
internal struct CrossingDistribution
{
    public const int Count = 7;

    private double _first;

    public static ReadOnlySpan<double> Chances => [0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995];

    public static CrossingDistribution Never => Certain(double.PositiveInfinity);

    public readonly double Early => this[1];

    public readonly double Median => this[3];

    public readonly double Late => this[5];

    public static CrossingDistribution Certain(double time)
    {
        var odds = default(CrossingDistribution);
        ((Span<double>)odds).Fill(time);
        return odds;
    }

    /// <summary>From waits whose weights add up to 1. Both are sorted in place.</summary>
    public static CrossingDistribution OfWeighted(double from, Span<double> waits, Span<double> weights)
    {
        waits.Sort(weights);
        var odds = default(CrossingDistribution);
        var i = 0;
        var below = weights[0] / 2;
        for (var knot = 0; knot < Count; knot++)
        {
            for (; i < waits.Length - 2 && below + ((weights[i] + weights[i + 1]) / 2) < Chances[knot]; i++)
            {
                below += (weights[i] + weights[i + 1]) / 2;
            }

            var share = Math.Clamp((Chances[knot] - below) * 2 / (weights[i] + weights[i + 1]), 0, 1);
            odds[knot] =
                from + (double.IsFinite(waits[i + 1]) ? double.Lerp(waits[i], waits[i + 1], share) : waits[i + 1]);
        }

        return odds;
    }

    public readonly CrossingDistribution After(double seconds)
    {
        var odds = this;
        foreach (ref var time in odds)
        {
            time += seconds;
        }

        return odds;
    }

    /// <summary>The earlier of two crossings of one unit, taken to run early or late together.</summary>
    public readonly CrossingDistribution Earlier(in CrossingDistribution other)
    {
        var odds = this;
        for (var knot = 0; knot < Count; knot++)
        {
            odds[knot] = Math.Min(odds[knot], other[knot]);
        }

        return odds;
    }

    public readonly double ChanceBy(double time)
    {
        var next = 0;
        while (next < Count && this[next] <= time)
        {
            next++;
        }

        // Each tail runs straight to its end, over half the distance between its last two quantiles.
        var (from, low, to, high) =
            next == 0 ? (this[0] - ((this[1] - this[0]) / 2), 0, this[0], Chances[0])
            : next == Count ? (this[^1], Chances[^1], this[^1] + ((this[^1] - this[^2]) / 2), 1)
            : (this[next - 1], Chances[next - 1], this[next], Chances[next]);

        if (time >= to)
        {
            return high;
        }

        if (double.IsFinite(to - from) && time > from)
        {
            return double.Lerp(low, high, (time - from) / (to - from));
        }

        return low;
    }
}
