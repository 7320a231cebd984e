using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Planning.Allocation;

/// <summary>Improves a design that is not proven best, by changing two blocks at a time while that helps.</summary>
/// <remarks>The first change of a pair makes its block more reliable, and the second pays for it.</remarks>
internal sealed class LocalSearch(AllocationPlan plan, SystemStructure system, SystemStructure? safety)
{
    /// <summary>Each pass tries every pair of changes, so this bounds the time.</summary>
    private const int MaxPasses = 5;

    private readonly List<Change> _changes =
    [
        .. plan.Options.SelectMany((options, block) => options.Select(option => new Change(block, option))),
    ];

    public ChosenDesign Improve(ChosenDesign best, CancellationToken stop)
    {
        for (var pass = 0; pass < MaxPasses; pass++)
        {
            var before = best;
            foreach (var change in _changes)
            {
                if (change.Option.FailureProbability < best.Options[change.Block].FailureProbability)
                {
                    stop.ThrowIfCancellationRequested();
                    best = BestWith(best, change);
                }
            }

            if (ReferenceEquals(before, best))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>The best of a design and those that differ from it by this change and one other.</summary>
    private ChosenDesign BestWith(ChosenDesign start, Change first)
    {
        var best = start;
        var cost = start.Cost;
        var mass = start.Mass;
        foreach (var second in _changes.Where(change => change.Block != first.Block))
        {
            var oldFirst = start.Options[first.Block];
            var oldSecond = start.Options[second.Block];
            var newCost = cost + first.Option.Cost + second.Option.Cost - oldFirst.Cost - oldSecond.Cost;
            var newMass = mass + first.Option.Mass + second.Option.Mass - oldFirst.Mass - oldSecond.Mass;
            var isOverBudget = newCost > plan.CostBudget || newMass > plan.MassBudget;
            var spendsMore = plan.Reliability is not null && plan.Spent(newCost, newMass) > plan.Spent(cost, mass);
            if (isOverBudget || spendsMore)
            {
                continue;
            }

            BlockOption[] options = [.. start.Options];
            options[first.Block] = first.Option;
            options[second.Block] = second.Option;
            var candidate = Evaluate(options);
            if (MeetsTargets(candidate) && Rank(candidate).CompareTo(Rank(best)) < 0)
            {
                best = candidate;
            }
        }

        return best;
    }

    private ChosenDesign Evaluate(BlockOption[] options)
    {
        var failures = Array.ConvertAll(options, option => option.FailureProbability);
        return new ChosenDesign(
            options,
            system.FailureProbability(failures),
            safety?.FailureProbability(failures),
            IsProven: false
        );
    }

    private bool MeetsTargets(ChosenDesign design)
    {
        var missesReliability = 1 - design.FailureProbability < plan.Reliability;
        var missesSafety = 1 - design.SafetyFailureProbability < plan.Safety?.Reliability;
        return !missesReliability && !missesSafety;
    }

    /// <summary>Lower is better. Spending counts only when the plan has a target reliability.</summary>
    private (double Spent, double Failure) Rank(ChosenDesign design) =>
        (plan.Reliability is null ? 0 : plan.Spent(design.Cost, design.Mass), design.FailureProbability);

    private readonly record struct Change(int Block, BlockOption Option);
}
