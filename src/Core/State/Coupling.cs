using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>Computes how a drifting block pushes itself and the blocks downstream towards their limits.</summary>
/// <remarks>
/// This is Ziniakov's fuzzy shift of a deviation m, m' = m(1 + g·w·u·μ). The gain is g, the weight w grows with the
/// block's state, the weight u falls with the distance, and μ is a fuzzy membership of m.
/// </remarks>
internal static class Coupling
{
    /// <summary>The number of steps along <c>feeds</c> over which a drifting block has an effect.</summary>
    public const int MaxSteps = 2;

    /// <param name="deviation">The unshifted deviation from nominal, so that shifts never compound.</param>
    /// <param name="dangerous">The dangerous limit's deviation, on the same side.</param>
    /// <param name="critical">The critical limit's deviation, on the same side.</param>
    /// <param name="state">The state of the block being shifted.</param>
    /// <param name="steps">
    /// Steps along <c>feeds</c> from the nearest dangerous or critical block; 0 for that block itself.
    /// </param>
    public static double Shift(
        double deviation,
        double dangerous,
        double critical,
        HealthState state,
        int steps,
        double gain
    )
    {
        var w = state switch
        {
            >= HealthState.Critical => 3,
            HealthState.Dangerous => 2,
            _ => 1,
        };
        var u = steps <= MaxSteps ? MaxSteps + 1 - steps : 0;
        var mu = Membership(Math.Abs(deviation), Math.Abs(dangerous), Math.Abs(critical));
        return deviation * (1 + (gain * w * u * mu));
    }

    /// <summary>Returns the largest membership in the triangular sets that peak at nominal and at each limit.</summary>
    private static double Membership(double deviation, double dangerous, double critical)
    {
        if (deviation >= critical)
        {
            return 1;
        }

        var shareBetweenPeaks =
            deviation < dangerous ? deviation / dangerous : (deviation - dangerous) / (critical - dangerous);
        return Math.Max(shareBetweenPeaks, 1 - shareBetweenPeaks);
    }
}
