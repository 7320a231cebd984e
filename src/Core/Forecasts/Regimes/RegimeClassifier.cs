using System.Runtime.CompilerServices;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Regimes;

/// <summary>The regime that fits the samples of an instant best.</summary>
/// <param name="IsClear">Whether no other regime fits about as well.</param>
/// <param name="IsKnown">False if the samples are far even from this regime.</param>
internal readonly record struct RegimeMatch(int Regime, bool IsClear, bool IsKnown);

/// <summary>Tells the operating regime of an instant, and takes that regime's effect out of its samples.</summary>
/// <remarks>
/// Only the channels that tell regimes apart are asked. Each adds ln(1 + z²) to a regime's cost, where z is its
/// distance from the regime's level in spreads. That cost grows slowly, so one wild or worn channel cannot outvote the
/// others. </remarks>
internal sealed class RegimeClassifier
{
    /// <summary>A channel tells regimes apart if its levels differ by this many of its spreads.</summary>
    private const double MinTellingSpreads = 2;

    /// <summary>
    /// A regime is ruled out when it costs this much more than the best, as one channel at z = 2 does.
    /// </summary>
    private const double ClearCostMargin = 1.6;

    /// <summary>The spreads cover whole lives, so even a worn unit stays well within this many.</summary>
    private const double MaxKnownSpreads = 8;

    // Every unit of a fleet shares one classifier.
    private static readonly ConditionalWeakTable<OperatingRegimes, RegimeClassifier> Shared = [];

    private readonly RegimeChannel?[] _channelsByParameter;
    private readonly double[] _meanSpreads;
    private readonly int[] _tellingParameters;

    private RegimeClassifier(OperatingRegimes regimes, IReadOnlyList<WearScale> scales)
    {
        Regimes = regimes;
        _channelsByParameter =
        [
            .. scales.Select(scale => regimes.Channels.FirstOrDefault(each => each.Channel == scale.Parameter.Channel)),
        ];
        _meanSpreads = Array.ConvertAll(_channelsByParameter, channel => channel?.Spreads.Average() ?? 0);
        _tellingParameters = [.. Enumerable.Range(0, scales.Count).Where(TellsRegimesApart)];
        Scales = scales;
    }

    public OperatingRegimes Regimes { get; }

    private IReadOnlyList<WearScale> Scales { get; }

    public static RegimeClassifier For(OperatingRegimes regimes, IReadOnlyList<WearScale> scales)
    {
        var shared = Shared.GetValue(regimes, _ => new RegimeClassifier(regimes, scales));
        return ReferenceEquals(shared.Scales, scales) ? shared : new RegimeClassifier(regimes, scales);
    }

    /// <summary>Whether the regimes describe a parameter. They leave out those that never changed.</summary>
    public bool Describes(int parameter) => _channelsByParameter[parameter] is not null;

    /// <param name="values">One for each parameter, or NaN.</param>
    /// <param name="previous">The regime that is kept if the samples do not rule it out.</param>
    public RegimeMatch Classify(ReadOnlySpan<double> values, int? previous)
    {
        Span<double> costs = stackalloc double[Regimes.Count];
        var best = 0;
        for (var regime = 0; regime < costs.Length; regime++)
        {
            costs[regime] = CostOf(regime, values);
            best = costs[regime] < costs[best] ? regime : best;
        }

        var isClear = true;
        for (var regime = 0; regime < costs.Length; regime++)
        {
            if (regime == best || costs[regime] > costs[best] + ClearCostMargin)
            {
                continue;
            }

            isClear = false;
            if (regime == previous)
            {
                return new RegimeMatch(regime, IsClear: false, IsNear(regime, values));
            }
        }

        return new RegimeMatch(best, isClear, IsNear(best, values));
    }

    /// <summary>
    /// A sample's distance from its regime's level, on one scale for all regimes, in the channel's unit.
    /// </summary>
    public double Normalise(int parameter, int regime, double value) =>
        Distance(parameter, regime, value) * _meanSpreads[parameter];

    private bool TellsRegimesApart(int parameter) =>
        _channelsByParameter[parameter] is { } channel
        && channel.Levels.Max() - channel.Levels.Min() > MinTellingSpreads * _meanSpreads[parameter];

    private double Distance(int parameter, int regime, double value)
    {
        var channel = _channelsByParameter[parameter]!;
        return (value - channel.Levels[regime]) / channel.Spreads[regime];
    }

    private double CostOf(int regime, ReadOnlySpan<double> values)
    {
        // This runs for every instant, and a product needs far fewer logarithms than a sum.
        const double MaxProduct = 1e100;
        var cost = 0.0;
        var product = 1.0;
        foreach (var parameter in _tellingParameters)
        {
            var z = Distance(parameter, regime, values[parameter]);
            product *= double.IsNaN(z) ? 1 : 1 + (z * z);
            if (product > MaxProduct)
            {
                cost += Math.Log(product);
                product = 1;
            }
        }

        return cost + Math.Log(product);
    }

    /// <summary>Whether at least half of the telling channels that were heard lie near a regime.</summary>
    private bool IsNear(int regime, ReadOnlySpan<double> values)
    {
        var near = 0;
        var far = 0;
        foreach (var parameter in _tellingParameters)
        {
            var spreads = Math.Abs(Distance(parameter, regime, values[parameter]));
            near += spreads <= MaxKnownSpreads ? 1 : 0;
            far += spreads > MaxKnownSpreads ? 1 : 0;
        }

        return near >= far;
    }
}
