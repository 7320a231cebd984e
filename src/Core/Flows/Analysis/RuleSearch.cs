using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>The <c>auto</c> method: the least merging after which a flow passes the tests.</summary>
/// <remarks>
/// Enough merging makes any flow pass, and among hundreds of rules one passes by luck. So a rule may not reach far into the ordinary
/// wait between batches, and the methods with more constants are tried only when no gap rule will do.
/// </remarks>
internal static class RuleSearch
{
    /// <summary>The longest gap that a rule may bridge, as a share of the usual wait. About that share of principals is swallowed by chance.</summary>
    private const double MaxReach = 0.25;

    /// <summary>The same where too few batches are left to test: they must then stand well apart, or months would pass for one cascade.</summary>
    private const double MaxUntestedReach = 0.01;

    private const int MaxCompared = 20;

    /// <returns>If nothing passes, the least merging that takes out the excess of short gaps, or else the one that comes nearest.</returns>
    public static Grouping Best(FailureFlow flow, Grouping ungrouped, CancellationToken stop)
    {
        if (
            ungrouped.Tests.Outcome == TestOutcome.Passed
            || (ungrouped.Tests.Outcome == TestOutcome.TooFew && !HasCascades(ungrouped))
        )
        {
            return ungrouped;
        }

        var nearest = ungrouped;
        var clearSteps = new List<int>();
        foreach (var (step, grouping) in GapGroupings(flow))
        {
            stop.ThrowIfCancellationRequested();
            if (Passes(grouping))
            {
                return grouping;
            }

            nearest =
                HasCascades(nearest) && (grouping.ShortGapsPValue ?? 1) >= nearest.ShortGapsPValue ? grouping : nearest;
            clearSteps.AddRange(HasCascades(grouping) ? [] : [step]);
        }

        return LeastMergingThatPasses(flow, clearSteps.SelectMany(OtherRules), stop) ?? nearest;
    }

    /// <summary>One rule for a model that several assets share: of those found for each, the one that most of them pass with.</summary>
    public static (BatchRule Rule, int Passing)? ForAll(IReadOnlyList<FlowAnalysis> analyses)
    {
        var testable = analyses
            .Where(analysis => analysis.Before.Outcome != TestOutcome.TooFew)
            .Select(analysis => analysis.Flow)
            .ToList();
        var found = analyses
            .Select(analysis => analysis.Grouping.Rule)
            .OfType<BatchRule>()
            .CountBy(rule => rule)
            .OrderByDescending(entry => entry.Value);
        return found
            .Take(MaxCompared)
            .Select(entry =>
                (
                    Rule: entry.Key,
                    Passing: testable.Select(flow => new Grouping(flow, entry.Key)).Where(IsModest).Count(Passes)
                )
            )
            .OrderByDescending(score => score.Passing)
            .Cast<(BatchRule, int)?>()
            .FirstOrDefault();
    }

    private static bool HasCascades(Grouping grouping) =>
        grouping.ShortGapsPValue < FlowTests.Level / FlowTests.MaxTests;

    // The first condition is implied by the second, and spares most rules the rank tests.
    private static bool Passes(Grouping grouping) =>
        !HasCascades(grouping) && grouping.Tests.Outcome == TestOutcome.Passed;

    private static bool IsModest(Grouping grouping) =>
        grouping.Rule!.Reach.TotalSeconds
        <= (grouping.Batches.Count < FlowTests.MinBatches ? MaxUntestedReach : MaxReach) * grouping.DefaultWait;

    private static IEnumerable<(int Step, Grouping Grouping)> GapGroupings(FailureFlow flow)
    {
        var gaps = flow.Failures.Zip(flow.Failures.Skip(1), (failure, next) => next.Time - failure.Time).ToArray();
        var cutsBefore = gaps.Length;
        foreach (var (step, h0) in RoundDurations.Rising.Index().Where(entry => entry.Item >= flow.Resolution))
        {
            var cuts = gaps.Count(gap => gap >= h0);
            if (
                cuts < cutsBefore
                && new Grouping(flow, new BatchRule { H0 = h0 }) is var grouping
                && IsModest(grouping)
            )
            {
                yield return (step, grouping);
            }

            cutsBefore = cuts;
        }
    }

    /// <summary>Rules of the other three methods that reach as far as the gap rule at this step.</summary>
    private static IEnumerable<BatchRule> OtherRules(int step)
    {
        var round = RoundDurations.Rising;
        yield return new BatchRule { Method = BatchMethod.Window, H0 = round[step] };
        for (var stride = 1; stride <= 2 && 2 * stride <= step; stride++)
        {
            for (var d = 1; d <= 3; d++)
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
            best =
                grouping.Batches.Count > (best?.Batches.Count ?? 0) && IsModest(grouping) && Passes(grouping)
                    ? grouping
                    : best;
        }

        return best;
    }
}
