using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Suggests limits that lie clear of a channel's values, until the user enters the hardware's own.</summary>
/// <remarks>A side's reach is how far the values go from the median. The limits are multiples of the reach.</remarks>
internal static class SuggestedLimits
{
    /// <summary>This share of the values on each side may be corrupt frames, and is left out.</summary>
    private const double TailShare = 0.001;

    // These two factors are tuned.
    private const double DangerousReachFactor = 1.5;
    private const double CriticalReachFactor = 2.5;

    // A short or quiet recording shows less spread than the channel has, so the reach has two floors.
    private const double MinReachShareOfMedian = 0.02;
    private const double MinReachShareOfRange = 0.25;

    // Outside this range, the arithmetic below could underflow or overflow.
    private const double MinUsableReach = 1e-200;
    private const double MaxUsableReach = 1e200;

    /// <summary>Gives the median and, unless the channel is a constant or a flag, limits on both sides.</summary>
    public static Envelope For(ChannelProfile channel)
    {
        var low = channel.Quantile(TailShare);
        var median = channel.Quantile(0.5);
        var high = channel.Quantile(1 - TailShare);
        var minReach = Math.Max(MinReachShareOfRange * (high - low), MinReachShareOfMedian * Math.Abs(median));
        if (channel.IsFlag || low == high || minReach is < MinUsableReach or > MaxUsableReach)
        {
            return new Envelope(median, Low: null, High: null);
        }

        // Everything is rounded at the second significant digit of the least reach.
        var step = Math.Pow(10, Math.Floor(Math.Log10(minReach)) - 1);
        double Rounded(double value) => Math.Round(value / step) * step;

        Limits LimitsAt(double reach)
        {
            var dangerous = Rounded(median + (DangerousReachFactor * reach));
            var critical = Rounded(median + (CriticalReachFactor * reach));
            return new Limits(dangerous, Switch: null, critical);
        }

        var lowReach = Math.Min(low - median, -minReach);
        var highReach = Math.Max(high - median, minReach);
        return new Envelope(Rounded(median), LimitsAt(lowReach), LimitsAt(highReach));
    }
}
