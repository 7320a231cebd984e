using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows.Analysis;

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

/// <summary>Whether batches come independently of each other, with one law for their intervals and one for their sizes.</summary>
/// <param name="PValue">For the whole family: the least p-value times the number of tests.</param>
internal sealed record FlowTests(
    [property: JsonPropertyName("outcome")] TestOutcome Outcome,
    [property: JsonPropertyName("p_value")] double? PValue,
    [property: JsonPropertyName("short_gaps")] double? ShortGaps,
    [property: JsonPropertyName("intervals")] SeriesTests? Intervals,
    [property: JsonPropertyName("sizes")] SeriesTests? Sizes
)
{
    public const double Level = 0.05;
    public const int MinBatches = 20;
    public const int MaxTests = 7;

    public static FlowTests Of(Grouping grouping)
    {
        var intervals = SeriesTests.Of(grouping.Intervals());
        var sizes = SeriesTests.Of(grouping.Sizes());
        if (grouping.Batches.Count < MinBatches)
        {
            return new FlowTests(TestOutcome.TooFew, null, grouping.ShortGapsPValue, null, null);
        }

        double[] all = [grouping.ShortGapsPValue!.Value, .. intervals?.PValues() ?? [], .. sizes?.PValues() ?? []];
        var family = Math.Min(1, all.Min() * all.Length);
        return new FlowTests(
            family >= Level ? TestOutcome.Passed : TestOutcome.Failed,
            family,
            all[0],
            intervals,
            sizes
        );
    }
}
