using MathNet.Numerics;

namespace Sparewatch.Core.Health;

/// <summary>Computes the probability that a normally distributed value lies outside its limits.</summary>
internal static class LimitRisk
{
    /// <summary>
    /// Adds the two tails. Each is computed on its own, so that tiny probabilities keep their digits. A missing limit
    /// is null.
    /// </summary>
    public static double Outside(double mean, double spread, double? low, double? high) =>
        Math.Min(1, Tail(high - mean, spread) + Tail(mean - low, spread));

    /// <param name="margin">How far inside the limit the mean is, or null if there is no limit.</param>
    private static double Tail(double? margin, double spread)
    {
        if (margin is not { } distance)
        {
            return 0;
        }

        if (spread > 0)
        {
            return SpecialFunctions.Erfc(distance / (spread * Constants.Sqrt2)) / 2;
        }

        return distance > 0 ? 0 : 1;
    }
}
