using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts;

/// <summary>Forecasts the peaks and troughs of a channel with a period, which reach a limit first.</summary>
/// <remarks>Each series of extremes is forecast as a channel is, so a swing may grow about a steady mean.</remarks>
internal readonly struct SwingForecaster(ChannelHistory channel, WearScale scale)
{
    /// <summary>Fits the extremes, and returns whichever forecast reaches a critical limit first.</summary>
    /// <param name="ofMean">Null when the mean is heading for no limit.</param>
    public LimitCrossings? Earliest(LimitCrossings? ofMean)
    {
        var earliest = ofMean;
        foreach (var side in (ReadOnlySpan<int>)[1, -1])
        {
            if (channel.Swing?.ExtremesOn(side, scale) is not { } extremes)
            {
                continue;
            }

            ForecasterOf(extremes).Refit();
            if (extremes.Crossings is { } crossings && crossings.Side == side)
            {
                earliest = Earlier(earliest, crossings with { IsOfSwing = true });
            }
        }

        return earliest;
    }

    /// <summary>The forecast values of the extremes that face the limits of a side.</summary>
    public IReadOnlyList<FanPoint> Fan(int side, DateTime until) =>
        channel.Swing?.ExtremesOn(side, scale) is { } extremes ? ForecasterOf(extremes).Fan(until) : [];

    private LimitCrossings Earlier(LimitCrossings? first, LimitCrossings second)
    {
        if (first is null)
        {
            return second;
        }

        if (first.HasCrossed || second.HasCrossed)
        {
            return first.HasCrossed ? first : second;
        }

        if (!scale.HasCriticalLimitOn(first.Side) && !scale.HasCriticalLimitOn(second.Side))
        {
            return second.Dangerous.Median < first.Dangerous.Median ? second : first;
        }

        var earlier = second.Critical.Median < first.Critical.Median ? second : first;
        if (first.Side == second.Side)
        {
            // Both show the same wear, so the evidence of either may raise the alarm.
            return earlier with { IsEstablished = first.IsEstablished || second.IsEstablished };
        }

        // An unproven trend to one side must not hide the alarm of a proven one to the other.
        if (first.IsEstablished != second.IsEstablished)
        {
            return first.IsEstablished ? first : second;
        }

        return earlier;
    }

    private ChannelForecaster ForecasterOf(ChannelHistory extremes)
    {
        // The channel's origin moves on while its unit is idle.
        extremes.Origin = channel.Origin;
        return new ChannelForecaster(extremes, scale.OfExtremes, paths: null, isOfExtremes: true);
    }
}
