using Sparewatch.Core.Flows.Laws;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Whether a flow passes the tests, and whether it needs grouping to do so.</summary>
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
/// <param name="Before">The tests of the failures before any grouping.</param>
/// <param name="Period">What <paramref name="Count"/> and the principals' counts are for.</param>
/// <param name="Maintenance">The advice for the asset as a whole.</param>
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
    /// <param name="maintenanceCost">The cost of one maintenance, in failures.</param>
    public static FlowAnalysis Of(
        FailureFlow flow,
        BatchRule? rule,
        TimeSpan? period,
        double maintenanceCost,
        CancellationToken stop = default
    )
    {
        var ungrouped = new Grouping(flow, null);
        var grouping = rule is null ? RuleSearch.FindBest(flow, ungrouped, stop) : new Grouping(flow, rule);
        var countPeriod = period ?? DefaultPeriodFor(flow);
        return new FlowAnalysis(
            flow,
            ungrouped.Tests,
            grouping,
            Laws.IntervalLaws.Fit(grouping.Intervals()),
            Laws.SizeLaws.Fit(grouping.Batches.ConvertAll(batch => batch.Size)),
            countPeriod,
            new RenewalCycles(grouping).CountIn(countPeriod),
            PrincipalRanking.Of(grouping, countPeriod, maintenanceCost),
            Maintenance.For(grouping, grouping.Batches, maintenanceCost, FlowTests.SignificanceLevel)
        );
    }

    private static TimeSpan DefaultPeriodFor(FailureFlow flow) =>
        RoundDurations.Rising.LastOrDefault(round => round <= flow.Span && round <= DefaultPeriod, DefaultPeriod);
}
