using System.Text.Json.Serialization;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Flows.Laws;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>When to renew something whose failures show wear.</summary>
/// <param name="Shape">The shape of the Weibull distribution of its intervals.</param>
/// <param name="IntervalSeconds">The time since a failure or maintenance at which maintenance costs least.</param>
/// <param name="FailuresAvoided">The share of its batches that this prevents.</param>
internal sealed record Maintenance(
    [property: JsonPropertyName("shape")] double Shape,
    [property: JsonPropertyName("interval_seconds")] double IntervalSeconds,
    [property: JsonPropertyName("failures_avoided")] double FailuresAvoided
)
{
    public const int MinIntervals = 10;

    /// <summary>Maintenance is advised only if it brings the cost below this share of running to failure.</summary>
    private const double MaxCostShare = 0.99;

    /// <summary>The search ends at the age with this cumulative hazard, which one unit in 1,100 reaches.</summary>
    private const double MaxCumulativeHazard = 7;

    /// <summary>The signed root of the likelihood ratio leans towards wear by about this over √n.</summary>
    private const double SmallSampleBias = 1.3;

    /// <summary>Finds the best age-replacement policy, in which a batch costs as many failures as it holds.</summary>
    /// <param name="cost">The cost of one maintenance, in failures.</param>
    /// <param name="significance">The chance of finding wear where there is none.</param>
    /// <returns>Null when there is no evidence of wear, or maintenance would save less than 1%.</returns>
    public static Maintenance? For(Grouping grouping, IReadOnlyList<Batch> batches, double cost, double significance)
    {
        var intervals = grouping.IntervalsOf(batches);
        if (intervals.Length < MinIntervals || !ShowsWear(grouping.WaitsOf(batches), significance))
        {
            return null;
        }

        var law = WeibullLaw.Fit(intervals);
        var batchCost = batches.Average(batch => batch.Size);
        double CostRate(double age) => (cost + ((batchCost - cost) * law.Cdf(age))) / law.MeanUpTo(age);
        var maxAge = law.Scale * Math.Pow(MaxCumulativeHazard, 1 / law.Shape);
        var (bestAge, costRate) = GoldenSection.Minimum(CostRate, 0, maxAge);
        if (costRate < MaxCostShare * batchCost / law.Mean())
        {
            var shareOfFailuresLeft = law.Cdf(bestAge) / law.MeanUpTo(bestAge) * law.Mean();
            return new Maintenance(law.Shape, bestAge, FailuresAvoided: 1 - shareOfFailuresLeft);
        }

        return null;
    }

    /// <summary>A one-sided likelihood-ratio test of the Weibull distribution against the exponential.</summary>
    private static bool ShowsWear(double[] waits, double significance)
    {
        var law = WeibullLaw.Fit(waits);
        var logRatio = waits.Sum(law.LogDensity) + (waits.Length * (Math.Log(waits.Average()) + 1));
        var z = Math.Sqrt(2 * logRatio) - (SmallSampleBias / Math.Sqrt(waits.Length));
        return law.Shape > 1 && z > Normal.InvCDF(0, 1, 1 - significance);
    }
}
