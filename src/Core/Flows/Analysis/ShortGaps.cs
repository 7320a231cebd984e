using MathNet.Numerics;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Tests for more short gaps than a Poisson flow has. They mark cascades, which the rank tests miss.</summary>
/// <remarks>
/// Among n exponential gaps, the share of the total time on test that has passed at the k-th shortest is
/// Beta(k, n − k). Cascades have no known length or number, so several k are tested, each about 1.5 times the one
/// before. The least p-value is multiplied by the number of tests (Bonferroni's correction).
/// </remarks>
internal static class ShortGaps
{
    public const int MinGaps = 5;

    /// <summary>The longest gaps are not tested as short ones. The share is tuned.</summary>
    private const double MaxShortShare = 0.75;

    /// <param name="gaps">They must be positive.</param>
    public static double PValue(IEnumerable<double> gaps)
    {
        var sorted = gaps.ToArray();
        Array.Sort(sorted);
        var n = sorted.Length;
        var total = sorted.Sum();
        var sumOfShortest = 0.0;
        var minPValue = 1.0;
        var tests = 0;
        var nextTested = 1;
        for (var k = 1; k <= MaxShortShare * n; k++)
        {
            sumOfShortest += sorted[k - 1];
            if (k == nextTested)
            {
                var share = Math.Min(1, (sumOfShortest + ((n - k) * sorted[k - 1])) / total);
                minPValue = Math.Min(minPValue, SpecialFunctions.BetaRegularized(k, n - k, share));
                tests++;
                nextTested = k + ((k + 1) / 2);
            }
        }

        return Math.Min(1, minPValue * tests);
    }
}
