using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace Sparewatch.Core.Recovery;

/// <summary>What a small sample proves about the probability of recovering in time.</summary>
internal static class RecoveryConfidence
{
    public const double Level = 0.95;

    /// <summary>The one-sided Clopper–Pearson limit. A dwell time that beats some of the critical times is that share of a success.</summary>
    public static double LowerLimit(double successes, long trials)
    {
        if (successes < 0.01)
        {
            return 0;
        }

        return Bisection.FindRoot(
            p => SpecialFunctions.BetaRegularized(successes, trials - successes + 1, p) - (1 - Level),
            0,
            1,
            1e-10,
            1000
        );
    }
}
