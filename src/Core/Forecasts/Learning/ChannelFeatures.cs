using System.Runtime.CompilerServices;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>What a <see cref="RulModel"/> sees of one channel: its early level, and its change since then.</summary>
/// <remarks>
/// The change is an exponentially weighted mean, taken at three time scales. The quick and the slow one are given as
/// differences from the middle one. Stored models rely on this arithmetic, so it must never change.
/// </remarks>
[InlineArray(Count)]
internal struct ChannelFeatures
{
    public const int Count = 4;

    /// <summary>The index of the mean value in early life.</summary>
    public const int EarlyLevel = 0;

    /// <summary>The index of the change at the middle time scale.</summary>
    public const int MainChange = 2;

    private const int QuickChange = 1;
    private const int SlowChange = 3;

    /// <summary>This share of the median life counts as early. Weights fade to zero over its second half.</summary>
    private const double EarlyLifeShare = 0.3;

    /// <summary>The slow mean's decay rate. The middle mean's is three times that, and the quick mean's nine.</summary>
    private const double SlowDecayPerLife = 4;

    private double _first;

    /// <param name="life">The median life of the units learned, in seconds.</param>
    public static ChannelFeatures? Of(BinnedSeries series, WearScale scale, double life) =>
        Of(series.CopyTo(stackalloc SeriesBin[BinnedSeries.MaxPoints], scale), life);

    public static ChannelFeatures? Of(ReadOnlySpan<SeriesBin> points, double life)
    {
        if (points.IsEmpty)
        {
            return null;
        }

        ChannelFeatures sums = default;
        ChannelFeatures weights = default;
        foreach (var point in points)
        {
            var slow = Math.Exp((point.Time - points[^1].Time) * SlowDecayPerLife / life);
            var middle = slow * slow * slow;
            var quick = middle * middle * middle;
            var early = Math.Clamp(2 * (1 - ((point.Time - points[0].Time) / (EarlyLifeShare * life))), 0, 1);
            ReadOnlySpan<double> shares = [early, quick, middle, slow];
            for (var k = 0; k < Count; k++)
            {
                weights[k] += point.Count * shares[k];
                sums[k] += point.Count * shares[k] * (point.Value - points[0].Value);
            }
        }

        var earlyMean = sums[EarlyLevel] / weights[EarlyLevel];
        var quickChange = (sums[QuickChange] / weights[QuickChange]) - earlyMean;
        var mainChange = (sums[MainChange] / weights[MainChange]) - earlyMean;
        var slowChange = (sums[SlowChange] / weights[SlowChange]) - earlyMean;

        ChannelFeatures features = default;
        features[EarlyLevel] = points[0].Value + earlyMean;
        features[QuickChange] = quickChange - mainChange;
        features[MainChange] = mainChange;
        features[SlowChange] = mainChange - slowChange;
        return features;
    }
}
