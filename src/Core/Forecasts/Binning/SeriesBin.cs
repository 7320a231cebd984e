using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Forecasts.Binning;

/// <summary>One point of a series: the summary of some neighbouring samples.</summary>
/// <param name="Time">Their mean time, in seconds since the channel's first sample.</param>
/// <param name="Spread">Their standard deviation.</param>
/// <param name="Cos">
/// With <paramref name="Sin"/>, their mean phase in the declared period. Both are zero when they cover it evenly.
/// </param>
internal readonly record struct SeriesBin(
    double Time,
    double Value,
    float Count = 1,
    float Spread = 0,
    float Cos = 0,
    float Sin = 0
)
{
    /// <summary>The summary of the samples of both bins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SeriesBin Join(in SeriesBin other)
    {
        var count = Count + other.Count;
        var share = (double)other.Count / count;
        var step = other.Value - Value;
        var variance =
            ((1 - share) * Spread * Spread)
            + (share * other.Spread * other.Spread)
            + (share * (1 - share) * step * step);
        return new SeriesBin(
            Time + (share * (other.Time - Time)),
            Value + (share * step),
            count,
            (float)Math.Sqrt(variance),
            Cos + ((float)share * (other.Cos - Cos)),
            Sin + ((float)share * (other.Sin - Sin))
        );
    }
}
