using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>How a drifting block pushes itself and the blocks downstream towards their limits: m' = m(1 + g·w·u·μ).</summary>
internal static class Coupling
{
    /// <summary>The last step along <c>feeds</c> at which a drifting block is felt.</summary>
    public const int Reach = 2;

    /// <param name="deviation">The unshifted deviation from nominal, so that shifts never compound.</param>
    /// <param name="dangerous">The dangerous limit's deviation, on the same side.</param>
    /// <param name="critical">The critical limit's deviation, on the same side.</param>
    /// <param name="state">The state of the block being shifted.</param>
    /// <param name="steps">Steps along <c>feeds</c> from the nearest dangerous or critical block; 0 for that block itself.</param>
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
        var u = steps <= Reach ? Reach + 1 - steps : 0;
        return deviation
            * (1 + (gain * w * u * Membership(Math.Abs(deviation), Math.Abs(dangerous), Math.Abs(critical))));
    }

    /// <summary>The largest membership in the triangular sets that peak at nominal and at each limit.</summary>
    private static double Membership(double m, double c, double b)
    {
        var way =
            m >= b ? 1
            : m < c ? m / c
            : (m - c) / (b - c);
        return Math.Max(way, 1 - way);
    }
}
