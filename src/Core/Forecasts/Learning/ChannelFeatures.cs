using System.Runtime.CompilerServices;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>What a <see cref="RulModel"/> sees of one channel: its early level, and its departure from that at three time scales.</summary>
/// <remarks>The quick and slow departures are given as differences from the middle one. All this is part of the learned format.</remarks>
[InlineArray(Count)]
internal struct ChannelFeatures
{
    public const int Count = 4;

    /// <summary>The departure at the middle time scale.</summary>
    public const int Steady = 2;

    /// <summary>The share of the usual life that counts as early.</summary>
    public const double Youth = 0.3;

    private double _first;

    public static ChannelFeatures? Of(BinnedSeries trace, WearScale gauge, double life)
    {
        var points = trace.CopyTo(stackalloc SeriesBin[BinnedSeries.MaxPoints], gauge);
        if (points.IsEmpty)
        {
            return null;
        }

        ChannelFeatures sums = default,
            weights = default;
        foreach (var point in points)
        {
            var fading = Math.Exp((point.Time - points[^1].Time) * 4 / life);
            var middle = fading * fading * fading;
            var early = Math.Clamp(2 * (1 - ((point.Time - points[0].Time) / (Youth * life))), 0, 1);
            ReadOnlySpan<double> shares = [early, middle * middle * middle, middle, fading];
            for (var k = 0; k < Count; k++)
            {
                weights[k] += point.Count * shares[k];
                sums[k] += point.Count * shares[k] * (point.Value - points[0].Value);
            }
        }

        var start = sums[0] / weights[0];
        for (var k = 1; k < Count; k++)
        {
            sums[k] = (sums[k] / weights[k]) - start;
        }

        (sums[1], sums[3]) = (sums[1] - sums[Steady], sums[Steady] - sums[3]);
        sums[0] = points[0].Value + start;
        return sums;
    }
}
