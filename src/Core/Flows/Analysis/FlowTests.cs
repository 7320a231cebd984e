using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Whether a flow passed its tests, or had too few batches for them.</summary>
internal enum TestOutcome
{
    TooFew,
    Passed,
    Failed,
}

/// <summary>The p-values of the rank tests of one series.</summary>
internal sealed record SeriesTests(
    [property: JsonPropertyName("phases")] double Phases,
    [property: JsonPropertyName("serial_correlation")] double SerialCorrelation,
    [property: JsonPropertyName("trend")] double Trend
)
{
    /// <returns>Null for a series that is too short or never changes.</returns>
    public static SeriesTests? Of(double[] series)
    {
        if (series.Length < FlowTests.MinBatches - 1 || series.All(value => value == series[0]))
        {
            return null;
        }

        var tests = new RankTests(series);
        return new SeriesTests(tests.Phases(), tests.SerialCorrelation(), tests.Trend());
    }

    public double[] PValues() => [Phases, SerialCorrelation, Trend];
}

/// <summary>Tests whether batches' intervals and sizes are independent and identically distributed.</summary>
/// <param name="PValue">For the whole family: the least p-value times the number of tests.</param>
internal sealed record FlowTests(
    [property: JsonPropertyName("outcome")] TestOutcome Outcome,
    [property: JsonPropertyName("p_value")] double? PValue,
    [property: JsonPropertyName("short_gaps")] double? ShortGaps,
    [property: JsonPropertyName("intervals")] SeriesTests? Intervals,
    [property: JsonPropertyName("sizes")] SeriesTests? Sizes
)
{
    /// <summary>The significance level of all the tests together.</summary>
    public const double SignificanceLevel = 0.05;

    /// <summary>The rank tests use normal approximations, which need about this many values.</summary>
    public const int MinBatches = 20;

    /// <summary>The short-gaps test, and three rank tests each of the intervals and the sizes.</summary>
    public const int MaxTests = 7;

    public static FlowTests Of(Grouping grouping)
    {
        var intervals = SeriesTests.Of(grouping.Intervals());
        var sizes = SeriesTests.Of(grouping.Sizes());
        if (grouping.Batches.Count < MinBatches)
        {
            return new FlowTests(
                TestOutcome.TooFew,
                PValue: null,
                grouping.ShortGapsPValue,
                Intervals: null,
                Sizes: null
            );
        }

        var shortGaps = grouping.ShortGapsPValue!.Value;
        double[] pValues = [shortGaps, .. intervals?.PValues() ?? [], .. sizes?.PValues() ?? []];
        var familyPValue = Math.Min(1, pValues.Min() * pValues.Length);
        var outcome = familyPValue >= SignificanceLevel ? TestOutcome.Passed : TestOutcome.Failed;
        return new FlowTests(outcome, familyPValue, shortGaps, intervals, sizes);
    }
}
