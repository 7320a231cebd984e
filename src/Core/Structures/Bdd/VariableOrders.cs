using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Heuristics that order a module's variables. Each gives the event nodes from the top level down.</summary>
internal static class VariableOrders
{
    /// <summary>Above this product of events and nodes, only the heuristics that take linear time are used.</summary>
    private const long MaxEventsTimesNodes = 30_000_000;

    /// <summary>A gate with more inputs ranks them once, and not again after each visit.</summary>
    private const int MaxRerankedInputs = 64;

    /// <summary>This small weight breaks ties in favour of the gate with more events.</summary>
    private const double SizeTieBreak = 1e-6;

    /// <summary>Orders depth first by weight: the number of events below a gate if nothing were shared.</summary>
    public static int[] ByWeight(GateGraph graph, bool lightestFirst)
    {
        var weights = new double[graph.Nodes];
        for (var node = 1; node < graph.Nodes; node++)
        {
            weights[node] = node <= graph.Events ? 1 : 0;
            foreach (var input in graph[node].Inputs)
            {
                weights[node] += weights[input >> 1];
            }
        }

        return DepthFirst(graph, node => lightestFirst ? weights[node] : -weights[node], supports: null);
    }

    /// <summary>Gives the orders that are worth trying on a hard module.</summary>
    public static List<int[]> Candidates(GateGraph graph)
    {
        if ((long)graph.Events * graph.Nodes > MaxEventsTimesNodes)
        {
            return [ByWeight(graph, lightestFirst: true), ByWeight(graph, lightestFirst: false)];
        }

        var supports = new Supports(graph);
        var influence = Influence(graph, new bool[graph.Nodes]);

        double FewestNewEvents(int node) => supports.CountUnplaced(node);

        double SmallestShareOfNewEvents(int node) =>
            (supports.CountUnplaced(node) / supports.Size(node)) - (SizeTieBreak * supports.Size(node));

        double MostInfluentialNewEvents(int node) => -supports.MeanOverUnplaced(node, influence);

        return
        [
            DepthFirst(graph, FewestNewEvents, supports),
            DepthFirst(graph, SmallestShareOfNewEvents, supports),
            DepthFirst(graph, MostInfluentialNewEvents, supports),
            MostInfluentialFirst(graph),
        ];
    }

    /// <summary>Places events as a depth-first walk meets them. The input with the lowest rank goes first.</summary>
    /// <param name="supports">Given when the ranks depend on which events are placed already.</param>
    private static int[] DepthFirst(GateGraph graph, Func<int, double> rank, Supports? supports)
    {
        supports?.Reset();
        var order = new List<int>();
        var seen = new bool[graph.Nodes];
        var pending = new List<int> { graph.Top >> 1 };

        // The unvisited inputs of all open gates lie in one list. This list holds where each gate's inputs begin.
        var starts = new List<int> { 0 };
        while (pending.Count > 0)
        {
            while (starts[^1] == pending.Count)
            {
                starts.RemoveAt(starts.Count - 1);
            }

            if (supports is not null && pending.Count - starts[^1] <= MaxRerankedInputs)
            {
                MoveBestLast(pending, starts[^1], rank);
            }

            var node = pending[^1];
            pending.RemoveAt(pending.Count - 1);
            if (seen[node])
            {
                continue;
            }

            seen[node] = true;
            if (node <= graph.Events)
            {
                order.Add(node);
                supports?.Place(node);
            }
            else
            {
                starts.Add(pending.Count);
                pending.AddRange(SortBestLast(graph[node].Inputs, rank));
            }
        }

        return order.ToArray();
    }

    /// <summary>Gives the inputs' nodes by falling rank. Among equals, the first input comes last.</summary>
    private static int[] SortBestLast(int[] inputs, Func<int, double> rank)
    {
        var ranks = new double[inputs.Length];
        var places = new int[inputs.Length];
        for (var i = 0; i < inputs.Length; i++)
        {
            ranks[i] = rank(inputs[i] >> 1);
            places[i] = i;
        }

        Array.Sort(places, (left, right) =>
            ranks[left] == ranks[right] ? right - left : ranks[right].CompareTo(ranks[left])
        );
        return Array.ConvertAll(places, place => inputs[place] >> 1);
    }

    private static void MoveBestLast(List<int> pending, int start, Func<int, double> rank)
    {
        var best = start;
        var bestRank = double.PositiveInfinity;
        for (var i = start; i < pending.Count; i++)
        {
            var candidateRank = rank(pending[i]);
            if (candidateRank <= bestRank)
            {
                best = i;
                bestRank = candidateRank;
            }
        }

        pending.Add(pending[best]);
        pending.RemoveAt(best);
    }

    /// <summary>Minato's rule: place the event with the most influence, take it out of the graph, and repeat.</summary>
    private static int[] MostInfluentialFirst(GateGraph graph)
    {
        var order = new int[graph.Events];
        var placed = new bool[graph.Nodes];
        for (var level = 0; level < order.Length; level++)
        {
            var influence = Influence(graph, placed);
            var best = 0;
            for (var node = 1; node <= graph.Events; node++)
            {
                if (!placed[node] && (best == 0 || influence[node] > influence[best]))
                {
                    best = node;
                }
            }

            order[level] = best;
            placed[best] = true;
        }

        return order;
    }

    /// <summary>
    /// Gives each node's influence. The top has 1, and each gate splits its own evenly among the inputs that still have
    /// unplaced events.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Influence(GateGraph graph, bool[] placed)
    {
        // For a gate, this counts the inputs that have unplaced events. An unplaced event counts itself.
        var open = new int[graph.Nodes];
        var influence = new double[graph.Nodes];
        for (var node = 1; node < graph.Nodes; node++)
        {
            open[node] = node <= graph.Events && !placed[node] ? 1 : 0;
            foreach (var input in graph[node].Inputs)
            {
                open[node] += Math.Min(1, open[input >> 1]);
            }
        }

        influence[graph.Top >> 1] = 1;
        for (var node = graph.Nodes - 1; node > graph.Events; node--)
        {
            foreach (var input in graph[node].Inputs)
            {
                if (open[input >> 1] > 0)
                {
                    influence[input >> 1] += influence[node] / open[node];
                }
            }
        }

        return influence;
    }
}
