using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Limits that lie clear of what a channel has shown, for want of the hardware's own.</summary>
internal static class SuggestedLimits
{
    /// <summary>This share of the values on each side may be corrupt frames, and is left out.</summary>
    private const double Tail = 0.001;

    private const double DangerousReach = 1.5,
        CriticalReach = 2.5;

    /// <summary>A short or quiet recording shows less spread than the channel has.</summary>
    private const double MinReach = 0.02;

    /// <summary>The median and, unless the channel is a constant or a flag, limits on both sides, all rounded to suit its spread.</summary>
    public static Envelope For(ChannelProfile channel)
    {
        var low = channel.Quantile(Tail);
        var median = channel.Quantile(0.5);
        var high = channel.Quantile(1 - Tail);
        var least = Math.Max((high - low) / 4, MinReach * Math.Abs(median));
        if (channel.IsFlag || low == high || least is < 1e-200 or > 1e200)
        {
            return new Envelope(median, null, null);
        }

        var step = Math.Pow(10, Math.Floor(Math.Log10(least)) - 1);
        double Rounded(double value) => Math.Round(value / step) * step;
        Limits Side(double reach) =>
            new(Rounded(median + (DangerousReach * reach)), null, Rounded(median + (CriticalReach * reach)));

        return new Envelope(
            Rounded(median),
            Side(Math.Min(low - median, -least)),
            Side(Math.Max(high - median, least))
        );
    }
}
