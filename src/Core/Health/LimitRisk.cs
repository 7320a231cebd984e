using MathNet.Numerics;

namespace Sparewatch.Core.Health;

/// <summary>The probability that a normally distributed value lies outside its limits.</summary>
internal static class LimitRisk
{
    /// <summary>Each tail is taken on its own, so that tiny probabilities keep their digits. A missing limit is null.</summary>
    public static double Outside(double mean, double spread, double? low, double? high) =>
        Math.Min(1, Tail(high - mean, spread) + Tail(mean - low, spread));

    private static double Tail(double? margin, double spread) =>
        margin switch
        {
            null => 0,
            { } distance when spread > 0 => SpecialFunctions.Erfc(distance / (spread * Constants.Sqrt2)) / 2,
            _ => margin > 0 ? 0 : 1,
        };
}
