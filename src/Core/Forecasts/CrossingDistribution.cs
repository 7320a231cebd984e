using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Forecasts;

/// <summary>The distribution of a crossing time, held as its quantiles at <see cref="Chances"/>.</summary>
/// <remarks>Times are in seconds, and infinite for never. Between quantiles, the probability rises linearly.</remarks>
[InlineArray(Count)]
internal struct CrossingDistribution
{
    public const int Count = 7;

    private double _first;

    public static ReadOnlySpan<double> Chances => [0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995];

    /// <summary>The standard normal distribution's quantiles at <see cref="Chances"/>.</summary>
    public static ReadOnlySpan<double> NormalScores => [-2.5758, -1.6449, -0.6745, 0, 0.6745, 1.6449, 2.5758];

    public static CrossingDistribution Never => Certain(double.PositiveInfinity);

    /// <summary>The 5% time.</summary>
    public readonly double Early => this[1];

    public readonly double Median => this[3];

    /// <summary>The 95% time.</summary>
    public readonly double Late => this[5];

    public static CrossingDistribution Certain(double time)
    {
        var distribution = default(CrossingDistribution);
        ((Span<double>)distribution).Fill(time);
        return distribution;
    }

    /// <summary>The same distribution, moved later by some seconds.</summary>
    public readonly CrossingDistribution After(double seconds)
    {
        var distribution = this;
        foreach (ref var time in distribution)
        {
            time += seconds;
        }

        return distribution;
    }

    /// <summary>The earlier of two crossings of one unit, taken to run early or late together.</summary>
    public readonly CrossingDistribution Earlier(in CrossingDistribution other)
    {
        var distribution = this;
        for (var knot = 0; knot < Count; knot++)
        {
            distribution[knot] = Math.Min(distribution[knot], other[knot]);
        }

        return distribution;
    }

    /// <summary>The probability of a crossing at or before a time.</summary>
    public readonly double ChanceBy(double time)
    {
        var next = 0;
        while (next < Count && this[next] <= time)
        {
            next++;
        }

        // Each tail runs straight to its end, over half the distance between its last two quantiles.
        if (next == 0)
        {
            var start = this[0] - ((this[1] - this[0]) / 2);
            return Interpolate(time, start, this[0], 0, Chances[0]);
        }

        if (next == Count)
        {
            var end = this[^1] + ((this[^1] - this[^2]) / 2);
            return Interpolate(time, this[^1], end, Chances[^1], 1);
        }

        return Interpolate(time, this[next - 1], this[next], Chances[next - 1], Chances[next]);
    }

    private static double Interpolate(double time, double from, double to, double chanceAtFrom, double chanceAtTo)
    {
        if (time >= to)
        {
            return chanceAtTo;
        }

        if (double.IsFinite(to - from) && time > from)
        {
            return double.Lerp(chanceAtFrom, chanceAtTo, (time - from) / (to - from));
        }

        return chanceAtFrom;
    }
}
