using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <param name="Proven">False when the search had to leave sets out, so that a worse one may exist.</param>
internal sealed record WorstSet(int[] Hit, double Survival, bool Proven);

/// <summary>Finds the sets of k elements whose damage the system is least likely to survive.</summary>
/// <remarks>
/// One pass over the diagram prices every way to add an element to a set. All sets are kept from one k to the next while they fit
/// the budget, and after that the worst ones.
/// </remarks>
internal static class WorstSets
{
    private const long Budget = 100_000_000;
    private const int MaxKept = 20_000;

    /// <returns>For each k from 1, the worst sets, worst first.</returns>
    public static List<WorstSet[]> UpTo(int mostHits, int shown, Damage damage, int mostKept = MaxKept)
    {
        var width = Math.Max(
            shown,
            (int)Math.Min(mostKept, Budget / ((long)damage.Diagram.Nodes * Math.Max(1, mostHits)))
        );
        var levels = new List<WorstSet[]>();
        var kept = new List<int[]> { Array.Empty<int>() };
        var complete = true;
        for (var hits = 1; hits <= mostHits; hits++)
        {
            (kept, var offered) = Extend(kept, complete, width, damage);
            var worst = kept.Take(shown).Select(hit => new WorstSet(hit, damage.Survival(hit), complete));
            levels.Add([
                .. worst
                    .Select(set => set with { Proven = set.Proven || set.Survival == 0 })
                    .OrderBy(set => (float)set.Survival),
            ]);
            complete &= offered <= width;
        }

        return levels;
    }

    private static (List<int[]> Worst, long Offered) Extend(List<int[]> sets, bool complete, int width, Damage damage)
    {
        // The queue gives up its mildest set first, and among equals the latest.
        var worst = new PriorityQueue<int[], (double Harm, long Earliness)>();
        var seen = new HashSet<int[]>(new IntArrayComparer());
        var slopes = new double[damage.Intact.Length];
        var offered = 0L;
        foreach (var set in sets)
        {
            var survival = damage.Diagram.Evaluate(damage.EventsAfter(set), slopes).False;
            foreach (var added in damage.Exposed)
            {
                // While every set is at hand, adding only later elements reaches each larger set once.
                if (complete ? set is [.., var last] && added <= last : set.Contains(added))
                {
                    continue;
                }

                var rank = (
                    Math.Round(((damage.Damaged[added] - damage.Intact[added]) * slopes[added]) - survival, 15),
                    -++offered
                );
                if (worst.Count == width && worst.TryPeek(out _, out var mildest) && rank.CompareTo(mildest) < 0)
                {
                    continue;
                }

                int[] larger = [.. set, added];
                Array.Sort(larger);
                if (seen.Add(larger))
                {
                    worst.Enqueue(larger, rank);
                    if (worst.Count > width)
                    {
                        seen.Remove(worst.Dequeue());
                    }
                }
            }
        }

        return (
            [.. worst.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)],
            offered
        );
    }
}
