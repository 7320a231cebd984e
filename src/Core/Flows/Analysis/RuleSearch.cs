using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Finds the least merging after which a flow passes the tests. This is the <c>auto</c> method.</summary>
/// <remarks>
/// Enough merging makes any flow pass, and among hundreds of rules one passes by luck. So a rule may not reach far into
/// the usual wait between batches, and the methods with more constants are tried only when no gap rule passes.
/// </remarks>
internal static class RuleSearch
{
    /// <summary>
    /// The longest gap that a rule may bridge, as a share of the mean wait. About that share of principals is joined to
    /// the batch before by chance.
    /// </summary>
    private const double MaxReachShare = 0.25;

    /// <summary>
    /// The same where too few batches are left to test. They must then stand well apart, or months would pass for one
    /// cascade.
    /// </summary>
    private const double MaxUntestedReachShare = 0.01;

    /// <summary>Only this many of the commonest rules are compared, since each is tried on every flow.</summary>
    private const int MaxComparedRules = 20;

    // These bound the merging rules that are tried: the steps between their durations, and their d.
    private const int MaxStride = 2;
    private const int MaxTriedD = 3;

    /// <returns>
    /// If nothing passes, the least merging that removes the excess of short gaps, or else the one that comes nearest.
    /// </returns>
    public static Grouping FindBest(FailureFlow flow, Grouping ungrouped, CancellationToken stop)
    {
        var outcome = ungrouped.Tests.Outcome;
        if (outcome == TestOutcome.Passed || (outcome == TestOutcome.TooFew && !HasCascades(ungrouped)))
        {
            return ungrouped;
        }

        var nearest = ungrouped;
        var stepsWithoutCascades = new List<int>();
        foreach (var (step, grouping) in GapGroupings(flow))
        {
            stop.ThrowIfCancellationRequested();
            if (Passes(grouping))
            {
                return grouping;
            }

            if (HasCascades(nearest) && (grouping.ShortGapsPValue ?? 1) >= nearest.ShortGapsPValue)
            {
                nearest = grouping;
            }

            if (!HasCascades(grouping))
            {
                stepsWithoutCascades.Add(step);
            }
        }

        return LeastMergingThatPasses(flow, stepsWithoutCascades.SelectMany(OtherRules), stop) ?? nearest;
    }

    /// <summary>Of the rules found for single assets, picks the one with which most assets pass.</summary>
    public static (BatchRule Rule, int Passing)? FindSharedRule(IReadOnlyList<FlowAnalysis> analyses)
    {
        var testable = analyses
            .Where(analysis => analysis.Before.Outcome != TestOutcome.TooFew)
            .Select(analysis => analysis.Flow)
            .ToList();
        var commonestRules = analyses
            .Select(analysis => analysis.Grouping.Rule)
            .OfType<BatchRule>()
            .CountBy(rule => rule)
            .OrderByDescending(entry => entry.Value)
            .Select(entry => entry.Key)
            .Take(MaxComparedRules);
        (BatchRule Rule, int Passing)? best = null;
        foreach (var rule in commonestRules)
        {
            var passing = testable.Select(flow => new Grouping(flow, rule)).Where(IsReachAllowed).Count(Passes);
            if (best is null || passing > best.Value.Passing)
            {
                best = (rule, passing);
            }
        }

        return best;
    }

    private static bool HasCascades(Grouping grouping) =>
        grouping.ShortGapsPValue < FlowTests.SignificanceLevel / FlowTests.MaxTests;

    // The first condition is implied by the second, and spares most rules the rank tests.
    private static bool Passes(Grouping grouping) =>
        !HasCascades(grouping) && grouping.Tests.Outcome == TestOutcome.Passed;

    private static bool IsReachAllowed(Grouping grouping)
    {
        var maxShare = grouping.Batches.Count < FlowTests.MinBatches ? MaxUntestedReachShare : MaxReachShare;
        return grouping.Rule!.MaxJoiningGap.TotalSeconds <= maxShare * grouping.MeanWaitSeconds;
    }

    /// <summary>The distinct groupings by the gap method, each with its h0's index among the round durations.</summary>
    private static IEnumerable<(int Step, Grouping Grouping)> GapGroupings(FailureFlow flow)
    {
        var gaps = flow.Failures.Zip(flow.Failures.Skip(1), (failure, next) => next.Time - failure.Time).ToArray();
        var cutsBefore = gaps.Length;
        foreach (var (step, h0) in RoundDurations.Rising.Index().Where(entry => entry.Item >= flow.Resolution))
        {
            var cuts = gaps.Count(gap => gap >= h0);
            if (cuts < cutsBefore)
            {
                var grouping = new Grouping(flow, new BatchRule { H0 = h0 });
                if (IsReachAllowed(grouping))
                {
                    yield return (step, grouping);
                }
            }

            cutsBefore = cuts;
        }
    }

    /// <summary>Rules of the other three methods that reach as far as the gap rule at this step.</summary>
    private static IEnumerable<BatchRule> OtherRules(int step)
    {
        var round = RoundDurations.Rising;
        yield return new BatchRule { Method = BatchMethod.Window, H0 = round[step] };
        for (var stride = 1; stride <= MaxStride && 2 * stride <= step; stride++)
        {
            for (var d = 1; d <= MaxTriedD; d++)
            {
                var h0 = round[step - (2 * stride)];
                yield return new BatchRule
                {
                    Method = BatchMethod.MergeEqual,
                    H0 = h0,
                    H1 = round[step],
                    D = d,
                };
                yield return new BatchRule
                {
                    Method = BatchMethod.Merge,
                    H0 = h0,
                    H1 = round[step - stride],
                    H2 = round[step],
                    D = d,
                };
            }
        }
    }

    private static Grouping? LeastMergingThatPasses(
        FailureFlow flow,
        IEnumerable<BatchRule> rules,
        CancellationToken stop
    )
    {
        Grouping? best = null;
        foreach (var grouping in rules.Select(rule => new Grouping(flow, rule)))
        {
            stop.ThrowIfCancellationRequested();
            var mergesLess = grouping.Batches.Count > (best?.Batches.Count ?? 0);
            if (mergesLess && IsReachAllowed(grouping) && Passes(grouping))
            {
                best = grouping;
            }
        }

        return best;
    }
}
