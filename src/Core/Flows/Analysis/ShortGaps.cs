using MathNet.Numerics;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Tests for more short gaps than a Poisson flow has, which is the mark of cascades that the rank tests miss.</summary>
internal static class ShortGaps
{
    public const int MinGaps = 5;

    /// <summary>
    /// Among n exponential gaps, the share of the total time on test that has passed at the k-th shortest is Beta(k, n − k).
    /// Cascades have no known length or number, so k runs through a ladder, and the least p-value is multiplied by its rungs.
    /// </summary>
    /// <param name="gaps">Positive.</param>
    public static double PValue(IEnumerable<double> gaps)
    {
        var sorted = gaps.ToArray();
        Array.Sort(sorted);
        var n = sorted.Length;
        var total = sorted.Sum();
        var passed = 0.0;
        var least = 1.0;
        var rungs = 0;
        var nextRung = 1;
        for (var k = 1; k <= 0.75 * n; k++)
        {
            passed += sorted[k - 1];
            if (k == nextRung)
            {
                var share = Math.Min(1, (passed + ((n - k) * sorted[k - 1])) / total);
                least = Math.Min(least, SpecialFunctions.BetaRegularized(k, n - k, share));
                rungs = rungs + 1;
                nextRung = k + ((k + 1) / 2);
            }
        }

        return Math.Min(1, least * rungs);
    }
}
