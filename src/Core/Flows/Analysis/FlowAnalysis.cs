using Sparewatch.Core.Flows.Laws;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows.Analysis;

internal enum FlowVerdict
{
    /// <summary>There are too few batches for the tests.</summary>
    TooFew,

    /// <summary>The failures pass the tests as they are.</summary>
    NoGroupingNeeded,
    PassesGrouped,
    Fails,
}

/// <summary>Which of one asset's failures start the others, and what can be done about it.</summary>
/// <param name="Period">What <paramref name="Count"/> and the principals' counts are for.</param>
/// <param name="Maintenance">For the asset as a whole.</param>
internal sealed record FlowAnalysis(
    FailureFlow Flow,
    FlowTests Before,
    Grouping Grouping,
    List<FittedLaw> IntervalLaws,
    List<FittedLaw> SizeLaws,
    TimeSpan Period,
    FailureCount? Count,
    List<Principal> Principals,
    Maintenance? Maintenance
)
{
    private static readonly TimeSpan DefaultPeriod = TimeSpan.FromDays(30);

    public FlowVerdict Verdict =>
        (Before.Outcome, Grouping.Tests.Outcome) switch
        {
            (TestOutcome.Passed, _) => FlowVerdict.NoGroupingNeeded,
            (_, TestOutcome.Passed) => FlowVerdict.PassesGrouped,
            (_, TestOutcome.Failed) => FlowVerdict.Fails,
            _ => FlowVerdict.TooFew,
        };

    /// <param name="rule">Null searches for one.</param>
    /// <param name="period">Null means 30 days, or less for a shorter log.</param>
    /// <param name="maintenanceCost">Of one maintenance, in failures.</param>
    public static FlowAnalysis Of(
        FailureFlow flow,
        BatchRule? rule,
        TimeSpan? period,
        double maintenanceCost,
        CancellationToken stop = default
    )
    {
        var ungrouped = new Grouping(flow, null);
        var grouping = rule is null ? RuleSearch.Best(flow, ungrouped, stop) : new Grouping(flow, rule);
        var countIn = period
            ?? RoundDurations.Rising.LastOrDefault(
                round => round <= flow.Span && round <= DefaultPeriod,
                DefaultPeriod
            );
        return new FlowAnalysis(
            flow,
            ungrouped.Tests,
            grouping,
            Laws.IntervalLaws.Fit(grouping.Intervals()),
            Laws.SizeLaws.Fit(grouping.Batches.ConvertAll(batch => batch.Size)),
            countIn,
            new RenewalCycles(grouping).CountIn(countIn),
            PrincipalRanking.Of(grouping, countIn, maintenanceCost),
            Maintenance.For(grouping, grouping.Batches, maintenanceCost, FlowTests.Level)
        );
    }
}
