namespace Sparewatch.Core.Models;

/// <summary>How one channel reads in each operating regime.</summary>
/// <param name="Levels">The mean value in a young unit, for each regime.</param>
/// <param name="Spreads">The root mean square distance from that level over a whole life, for each regime.</param>
internal sealed record RegimeChannel(string Channel, double[] Levels, double[] Spreads);

/// <summary>
/// The operating regimes between which the earlier units of a block moved, such as idle and full load.
/// </summary>
/// <param name="InstantSeconds">Samples of different channels within this time are taken as measured together.</param>
internal sealed record OperatingRegimes(double InstantSeconds, IReadOnlyList<RegimeChannel> Channels)
{
    public int Count => Channels[0].Levels.Length;
}
