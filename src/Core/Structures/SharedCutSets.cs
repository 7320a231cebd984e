using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>Finds the most probable minimal cut sets of a system whose blocks may share spares.</summary>
/// <remarks>
/// <see cref="CutSets"/> ranks sets by a product, which is wrong for two sharers in one set. But with every sharer
/// taken as lost, that product is an upper bound. So sets are fetched by that bound until no further one could be among
/// the best by its true probability.
/// </remarks>
internal static class SharedCutSets
{
    /// <summary>Each further search asks for this many times as many sets, so that few searches are needed.</summary>
    private const int GrowthFactor = 8;

    public static List<int[]> MostProbable(Diagram diagram, EventChances chances, int count)
    {
        if (chances.Joint.IsEmpty)
        {
            return [.. CutSets.MostProbable(diagram, chances.Events, count)];
        }

        double[] bounds = [.. chances.Events.Select((each, i) => chances.Joint.Covers(i) && each > 0 ? 1 : each)];
        double BoundOf(int[] set) => set.Aggregate(1.0, (product, member) => product * bounds[member]);

        var wanted = count;
        do
        {
            wanted = Math.Min(wanted * GrowthFactor, CutSets.MaxCount);
            List<int[]> candidates = [.. CutSets.MostProbable(diagram, bounds, wanted)];
            List<int[]> best = [.. candidates.OrderByDescending(chances.ChanceOfAll).Take(count)];
            if (candidates.Count < wanted || candidates.Min(BoundOf) <= chances.ChanceOfAll(best[^1]))
            {
                return best;
            }
        } while (wanted < CutSets.MaxCount);

        throw new BadInputException("too many cut sets hold blocks that share spares to rank them; ask for none");
    }
}
