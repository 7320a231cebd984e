using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace Sparewatch.Core.Recovery;

/// <summary>Computes a confidence limit on the probability of recovering in time.</summary>
internal static class RecoveryConfidence
{
    public const double Level = 0.95;

    /// <summary>With a smaller fraction of a success, the limit is as good as zero.</summary>
    private const double MinSuccesses = 0.01;

    /// <summary>The one-sided Clopper–Pearson limit.</summary>
    /// <param name="successes">A dwell time that beats some of the critical times is that share of a success.</param>
    public static double LowerLimit(double successes, long trials)
    {
        if (successes < MinSuccesses)
        {
            return 0;
        }

        return Bisection.FindRoot(
            p => SpecialFunctions.BetaRegularized(successes, trials - successes + 1, p) - (1 - Level),
            lowerBound: 0,
            upperBound: 1,
            accuracy: 1e-10,
            maxIterations: 1000
        );
    }
}
