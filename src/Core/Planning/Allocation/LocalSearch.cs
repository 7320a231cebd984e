using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Planning.Allocation;

/// <summary>Improves a design that is not proven best, by changing one or two blocks at a time until that no longer helps.</summary>
internal sealed class LocalSearch(AllocationPlan plan, SystemStructure system, SystemStructure? safety)
{
    private const int MaxPasses = 5;

    public Allocated Improve(Allocated best, CancellationToken stop)
    {
        var changes = plan
            .Options.SelectMany((options, block) => options.Select(option => (Block: block, Option: option)))
            .ToList();
        Allocated? before = null;
        for (var pass = 0; pass < MaxPasses && !ReferenceEquals(before, best); pass++)
        {
            before = best;

            // Of two changes that help together, one makes its block more reliable and the other pays for it.
            foreach (
                var first in changes.Where(change =>
                    change.Option.FailureProbability < best.Options[change.Block].FailureProbability
                )
            )
            {
                stop.ThrowIfCancellationRequested();
                var start = best;
                var cost = best.Cost;
                var mass = best.Mass;
                foreach (var second in changes.Where(change => change.Block != first.Block))
                {
                    var one = start.Options[first.Block];
                    var other = start.Options[second.Block];
                    var newCost = cost + first.Option.Cost + second.Option.Cost - one.Cost - other.Cost;
                    var newMass = mass + first.Option.Mass + second.Option.Mass - one.Mass - other.Mass;
                    if (
                        !(
                            newCost > plan.CostBudget
                            || newMass > plan.MassBudget
                            || (plan.Reliability is not null && Spent(newCost, newMass) > Spent(cost, mass))
                        )
                    )
                    {
                        BlockOption[] options = [.. start.Options];
                        (options[first.Block], options[second.Block]) = (first.Option, second.Option);
                        best = Better(best, options);
                    }
                }
            }
        }

        return best;
    }

    private double Spent(double cost, double mass) => Math.Round(plan.Minimise == Resource.Cost ? cost : mass, 9);

    private Allocated Better(Allocated best, BlockOption[] options)
    {
        var failure = Array.ConvertAll(options, option => option.FailureProbability);
        var other = new Allocated(
            options,
            system.FailureProbability(failure),
            safety?.FailureProbability(failure),
            Proven: false
        );
        var allowed = !(
            1 - other.FailureProbability < plan.Reliability
            || 1 - other.SafetyFailureProbability < plan.Safety?.Reliability
        );
        return allowed && Rank(other).CompareTo(Rank(best)) < 0 ? other : best;
    }

    private (double Spent, double Failure) Rank(Allocated design) =>
        (plan.Reliability is null ? 0 : Spent(design.Cost, design.Mass), design.FailureProbability);
}
