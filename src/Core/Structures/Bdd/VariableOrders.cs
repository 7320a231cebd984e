using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Rules for ordering a module's variables. Each gives the event nodes from the top level down.</summary>
internal static class VariableOrders
{
    /// <summary>Past this product of events and nodes, only the rules that take linear time are used.</summary>
    private const long MaxStudied = 30_000_000;

    /// <summary>A wider gate ranks its inputs once, not again after each.</summary>
    private const int MaxReranked = 64;

    /// <summary>Depth first, by how many events a gate would have if nothing were shared.</summary>
    public static int[] ByWeight(GateGraph logic, bool lightestFirst)
    {
        var weights = new double[logic.Nodes];
        for (var node = 1; node < logic.Nodes; node++)
        {
            weights[node] = node <= logic.Events ? 1 : 0;
            foreach (var input in logic[node].Inputs)
            {
                weights[node] += weights[input >> 1];
            }
        }

        return DepthFirst(logic, node => lightestFirst ? weights[node] : -weights[node], null);
    }

    public static List<int[]> Rivals(GateGraph logic)
    {
        if ((long)logic.Events * logic.Nodes > MaxStudied)
        {
            return [ByWeight(logic, lightestFirst: true), ByWeight(logic, lightestFirst: false)];
        }

        var supports = new Supports(logic);
        var influence = Influence(logic, new bool[logic.Nodes]);
        return
        [
            // The gate that adds the fewest new events; the one whose events are most nearly all placed; the one whose new events matter most.
            DepthFirst(logic, supports.Unplaced, supports),
            DepthFirst(
                logic,
                node => (supports.Unplaced(node) / supports.Size(node)) - (1e-6 * supports.Size(node)),
                supports
            ),
            DepthFirst(logic, node => -supports.MeanOverUnplaced(node, influence), supports),
            MostInfluentialFirst(logic),
        ];
    }

    private static int[] DepthFirst(GateGraph logic, Func<int, double> rank, Supports? supports)
    {
        supports?.Reset();
        var order = new List<int>();
        var seen = new bool[logic.Nodes];
        var pending = new List<int> { logic.Top >> 1 };

        // The inputs still to visit of every open gate lie in one list; this is where each gate's begin.
        var starts = new List<int> { 0 };
        while (pending.Count > 0)
        {
            while (starts[^1] == pending.Count)
            {
                starts.RemoveAt(starts.Count - 1);
            }

            if (supports is not null && pending.Count - starts[^1] <= MaxReranked)
            {
                PutBestLast(pending, starts[^1], rank);
            }

            var node = pending[^1];
            pending.RemoveAt(pending.Count - 1);
            if (!seen[node] && node <= logic.Events)
            {
                order.Add(node);
                supports?.Place(node);
            }
            else if (!seen[node])
            {
                starts.Add(pending.Count);
                pending.AddRange(BestLast(logic[node].Inputs, rank));
            }

            seen[node] = true;
        }

        return order.ToArray();
    }

    private static int[] BestLast(int[] inputs, Func<int, double> rank)
    {
        var ranks = new double[inputs.Length];
        var places = new int[inputs.Length];
        for (var i = 0; i < inputs.Length; i++)
        {
            ranks[i] = rank(inputs[i] >> 1);
            places[i] = i;
        }

        Array.Sort(places, (a, b) => ranks[a] == ranks[b] ? b - a : ranks[b].CompareTo(ranks[a]));
        return Array.ConvertAll(places, place => inputs[place] >> 1);
    }

    private static void PutBestLast(List<int> pending, int start, Func<int, double> rank)
    {
        var best = start;
        var bestRank = double.PositiveInfinity;
        for (var i = start; i < pending.Count; i++)
        {
            if (rank(pending[i]) is var own && own <= bestRank)
            {
                best = i;
                bestRank = own;
            }
        }

        pending.Add(pending[best]);
        pending.RemoveAt(best);
    }

    /// <summary>Minato's rule: place the event with the most influence, take it out of the logic, and repeat.</summary>
    private static int[] MostInfluentialFirst(GateGraph logic)
    {
        var order = new int[logic.Events];
        var placed = new bool[logic.Nodes];
        for (var level = 0; level < order.Length; level++)
        {
            var influence = Influence(logic, placed);
            var best = 0;
            for (var node = 1; node <= logic.Events; node++)
            {
                best = !placed[node] && (best == 0 || influence[node] > influence[best]) ? node : best;
            }

            order[level] = best;
            placed[best] = true;
        }

        return order;
    }

    /// <summary>What reaches each node of a unit that is split evenly at every gate, among the inputs that have events left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Influence(GateGraph logic, bool[] placed)
    {
        var open = new int[logic.Nodes];
        var influence = new double[logic.Nodes];
        for (var node = 1; node < logic.Nodes; node++)
        {
            open[node] = node <= logic.Events && !placed[node] ? 1 : 0;
            foreach (var input in logic[node].Inputs)
            {
                open[node] += Math.Min(1, open[input >> 1]);
            }
        }

        influence[logic.Top >> 1] = 1;
        for (var node = logic.Nodes - 1; node > logic.Events; node--)
        {
            foreach (var input in logic[node].Inputs)
            {
                influence[input >> 1] += open[input >> 1] > 0 ? influence[node] / open[node] : 0;
            }
        }

        return influence;
    }
}
