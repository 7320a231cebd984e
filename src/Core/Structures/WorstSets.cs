using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>A set of damaged elements, with the probability that the system survives it.</summary>
/// <param name="Proven">False when the search had to leave sets out, so that a worse one may exist.</param>
internal sealed record WorstSet(int[] Hit, double Survival, bool Proven);

/// <summary>Finds the sets of k elements whose damage the system is least likely to survive.</summary>
/// <remarks>
/// This is a beam search that extends the sets of k elements to sets of k + 1. One pass over the diagram rates every
/// way to add an element to a set. The search keeps all sets while they fit in the beam, and after that the worst ones.
/// </remarks>
internal static class WorstSets
{
    /// <summary>This bounds the time of a search: a large diagram gets a narrower beam.</summary>
    private const long MaxNodeVisits = 100_000_000;

    /// <summary>A beam this wide holds every set of 3 among 33 elements, so the sets of 4 are still proven.</summary>
    private const int MaxBeamWidth = 20_000;

    /// <summary>Harm is rounded, so that equal sets keep their order whatever their last bits.</summary>
    private const int HarmDecimals = 15;

    /// <returns>For each k from 1, the worst sets, worst first.</returns>
    public static List<WorstSet[]> UpTo(int maxHits, int shown, Damage damage, int maxKept = MaxBeamWidth)
    {
        var affordableWidth = MaxNodeVisits / (damage.NodeVisits * Math.Max(1, maxHits));
        var width = Math.Max(shown, (int)Math.Min(maxKept, affordableWidth));
        var worstByHits = new List<WorstSet[]>();
        var beam = new List<int[]> { Array.Empty<int>() };
        var hasEverySet = true;
        for (var hits = 1; hits <= maxHits; hits++)
        {
            beam = Extend(beam, hasEverySet, width, damage, out var candidates);
            var worst = beam.Take(shown).Select(hit => Evaluate(hit, hasEverySet, damage));
            worstByHits.Add([.. worst.OrderBy(set => (float)set.Survival)]);
            hasEverySet &= candidates <= width;
        }

        return worstByHits;
    }

    private static WorstSet Evaluate(int[] hit, bool wasSearchComplete, Damage damage)
    {
        // No set can be worse than one that is certain to fail the system.
        var survival = damage.Survival(hit);
        return new WorstSet(hit, survival, Proven: wasSearchComplete || survival == 0);
    }

    /// <summary>Adds one element to each set in every way, and gives the worst results, worst first.</summary>
    /// <param name="candidates">How many larger sets were rated.</param>
    private static List<int[]> Extend(List<int[]> sets, bool hasEverySet, int width, Damage damage, out long candidates)
    {
        // The queue drops its mildest set first, and among equals the latest.
        var worst = new PriorityQueue<int[], (double Harm, long Earliness)>();
        var queued = new HashSet<int[]>(new IntArrayComparer());
        var harm = new double[damage.Diagram.Events];
        candidates = 0;
        foreach (var set in sets)
        {
            var survival = damage.Survival(set, harm);
            foreach (var added in damage.Exposed)
            {
                if (!ShouldAdd(set, added, hasEverySet))
                {
                    continue;
                }

                candidates++;
                var rank = (Harm: Math.Round(harm[added] - survival, HarmDecimals), Earliness: -candidates);
                if (worst.Count == width && worst.TryPeek(out _, out var mildest) && rank.CompareTo(mildest) < 0)
                {
                    continue;
                }

                int[] larger = [.. set, added];
                Array.Sort(larger);
                if (!queued.Add(larger))
                {
                    continue;
                }

                worst.Enqueue(larger, rank);
                if (worst.Count > width)
                {
                    queued.Remove(worst.Dequeue());
                }
            }
        }

        return [.. worst.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    private static bool ShouldAdd(int[] set, int element, bool hasEverySet)
    {
        // While the beam holds every set, adding only later elements reaches each larger set once.
        if (hasEverySet)
        {
            return set.Length == 0 || element > set[^1];
        }

        return !set.Contains(element);
    }
}
