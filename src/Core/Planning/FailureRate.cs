using System.Text.Json.Serialization;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Planning;

/// <summary>A block's MTBF before and after the evidence, with its 90% credible interval.</summary>
internal sealed record MtbfEstimate(
    [property: JsonPropertyName("prior_hours")] double PriorHours,
    [property: JsonPropertyName("estimate_hours")] double EstimateHours,
    [property: JsonPropertyName("lower_hours")] double LowerHours,
    [property: JsonPropertyName("upper_hours")] double UpperHours,
    [property: JsonPropertyName("operating_hours")] double OperatingHours,
    [property: JsonPropertyName("permanent_failures")] int PermanentFailures
);

/// <summary>Updates the data sheet's failure rate, a gamma prior worth <see cref="Block.MtbfWeight"/> failures, with what has happened.</summary>
internal static class FailureRate
{
    /// <summary>The posterior mean; 0 for a block with no MTBF.</summary>
    public static double PerHour(Block block, double operatingHours, int permanentFailures)
    {
        if (block.Mtbf is { } mtbf)
        {
            return (1 + (permanentFailures / block.MtbfWeight))
                / (mtbf.TotalHours + (operatingHours / block.MtbfWeight));
        }

        return 0;
    }

    public static MtbfEstimate? Estimate(Block block, double operatingHours, int permanentFailures)
    {
        if (block.Mtbf is not { } mtbf)
        {
            return null;
        }

        var shape = block.MtbfWeight + permanentFailures;
        var hours = (block.MtbfWeight * mtbf.TotalHours) + operatingHours;
        return new MtbfEstimate(
            mtbf.TotalHours,
            hours / shape,
            hours / GammaQuantile(shape, 0.95),
            hours / GammaQuantile(shape, 0.05),
            operatingHours,
            permanentFailures
        );
    }

    // Solved in logarithms, because a vague prior's lower quantile is as small as 1e-130.
    private static double GammaQuantile(double shape, double probability)
    {
        if (shape == 1)
        {
            return -Math.Log(1 - probability);
        }

        return Math.Exp(
            Brent.FindRoot(
                x => SpecialFunctions.GammaLowerRegularized(shape, Math.Exp(x)) - probability,
                Math.Log(shape) - (4 / shape) - (4 / Math.Sqrt(shape)),
                Math.Log(shape + (4 * Math.Sqrt(shape)) + 4),
                1e-10,
                200
            )
        );
    }
}
