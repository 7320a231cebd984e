using MathNet.Numerics.Integration;

namespace Sparewatch.Core.Structures.Spares;

/// <summary>The points and weights of Gauss-Legendre quadrature over the range from 0 to 1.</summary>
internal static class GaussPoints
{
    /// <summary>So many points integrate an exponential over a panel that doubles the time to about 1e-12.</summary>
    public const int MaxCount = 16;

    private static readonly (double Place, double Weight)[][] Rules = [.. Enumerable.Range(1, MaxCount).Select(Rule)];

    public static (double Place, double Weight)[] Of(int count) => Rules[count - 1];

    /// <summary>
    /// The number of points that is exact for a straight line from each sharer but the one that draws.
    /// </summary>
    public static int ExactFor(int sharers) => (sharers + 1) / 2;

    private static (double Place, double Weight)[] Rule(int count)
    {
        if (count == 1)
        {
            return [(0.5, 1)];
        }

        var rule = new GaussLegendreRule(0, 1, count);
        return [.. rule.Abscissas.Zip(rule.Weights)];
    }
}
