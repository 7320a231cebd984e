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
)
{
    /// <summary>The hours of the same block on the other assets of its model, which count as its own do.</summary>
    [JsonPropertyName("other_assets_hours")]
    public double OtherAssetsHours { get; init; }

    [JsonPropertyName("other_assets_failures")]
    public int OtherAssetsFailures { get; init; }
}

/// <summary>Updates the data sheet's failure rate with a block's operating hours and permanent failures.</summary>
/// <remarks>
/// The data sheet's rate is a gamma prior that is worth <see cref="Block.MtbfWeight"/> failures. Failures are taken to
/// be a Poisson process, so the posterior is a gamma distribution too.
/// </remarks>
internal static class FailureRate
{
    // These bound the 90% credible interval. A high rate is a short MTBF.
    private const double LowRateQuantile = 0.05;
    private const double HighRateQuantile = 0.95;

    /// <summary>The posterior mean; 0 for a block with no MTBF.</summary>
    /// <param name="others">What the same block has seen on other assets.</param>
    public static double PerHour(Block block, double operatingHours, int permanentFailures, Experience others = default)
    {
        if (block.Mtbf is not { } mtbf)
        {
            return 0;
        }

        var (hours, failures) = new Experience(operatingHours, permanentFailures) + others;
        return (1 + (failures / block.MtbfWeight)) / (mtbf.TotalHours + (hours / block.MtbfWeight));
    }

    public static MtbfEstimate? Estimate(
        Block block,
        double operatingHours,
        int permanentFailures,
        Experience others = default
    )
    {
        if (block.Mtbf is not { } mtbf)
        {
            return null;
        }

        var shape = block.MtbfWeight + permanentFailures + others.Failures;
        var hours = (block.MtbfWeight * mtbf.TotalHours) + operatingHours + others.Hours;
        return new MtbfEstimate(
            PriorHours: mtbf.TotalHours,
            EstimateHours: hours / shape,
            LowerHours: hours / GammaQuantile(shape, HighRateQuantile),
            UpperHours: hours / GammaQuantile(shape, LowRateQuantile),
            operatingHours,
            permanentFailures
        )
        {
            OtherAssetsHours = others.Hours,
            OtherAssetsFailures = others.Failures,
        };
    }

    // This is solved in logarithms, because a vague prior's lower quantile is as small as 1e-130.
    private static double GammaQuantile(double shape, double probability)
    {
        if (shape == 1)
        {
            return -Math.Log(1 - probability);
        }

        // The bracket reaches four deviations to each side of the mean, and further for a small shape.
        var low = Math.Log(shape) - (4 / shape) - (4 / Math.Sqrt(shape));
        var high = Math.Log(shape + (4 * Math.Sqrt(shape)) + 4);
        double Excess(double log) => SpecialFunctions.GammaLowerRegularized(shape, Math.Exp(log)) - probability;
        return Math.Exp(Brent.FindRoot(Excess, low, high, accuracy: 1e-10, maxIterations: 200));
    }
}
