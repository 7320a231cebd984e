using System.Text.Json.Serialization;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Flows.Laws;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>When to renew something whose failures show wear.</summary>
/// <param name="Shape">Of the Weibull law of its intervals.</param>
/// <param name="IntervalSeconds">The age, since its last failure or maintenance, at which maintenance costs least in the long run.</param>
/// <param name="FailuresAvoided">The share of its batches that this prevents.</param>
internal sealed record Maintenance(
    [property: JsonPropertyName("shape")] double Shape,
    [property: JsonPropertyName("interval_seconds")] double IntervalSeconds,
    [property: JsonPropertyName("failures_avoided")] double FailuresAvoided
)
{
    public const int MinIntervals = 10;

    /// <summary>Age replacement, in which a batch costs as many failures as it holds.</summary>
    /// <param name="cost">Of one maintenance, in failures.</param>
    /// <param name="level">The chance of finding wear where there is none.</param>
    /// <returns>Null when there is no evidence of wear, or maintenance would save less than 1%.</returns>
    public static Maintenance? For(Grouping grouping, IReadOnlyList<Batch> batches, double cost, double level)
    {
        var intervals = grouping.IntervalsOf(batches);
        if (intervals.Length < MinIntervals || !ShowsWear(grouping.WaitsOf(batches), level))
        {
            return null;
        }

        var law = WeibullLaw.Fit(intervals);
        var batchCost = batches.Average(batch => batch.Size);
        double CostRate(double age) => (cost + ((batchCost - cost) * law.Cdf(age))) / law.MeanUpTo(age);
        var (age, costRate) = GoldenSection.Minimum(CostRate, 0, law.Scale * Math.Pow(7, 1 / law.Shape));

        if (costRate < 0.99 * batchCost / law.Mean())
        {
            return new Maintenance(law.Shape, age, 1 - (law.Cdf(age) / law.MeanUpTo(age) * law.Mean()));
        }

        return null;
    }

    // A one-sided likelihood-ratio test against the exponential law. Its signed root leans towards wear by about 1.3/√n.
    private static bool ShowsWear(double[] waits, double level)
    {
        var law = WeibullLaw.Fit(waits);
        var gain = waits.Sum(law.LogDensity) + (waits.Length * (Math.Log(waits.Average()) + 1));
        return law.Shape > 1 && Math.Sqrt(2 * gain) - (1.3 / Math.Sqrt(waits.Length)) > Normal.InvCDF(0, 1, 1 - level);
    }
}
