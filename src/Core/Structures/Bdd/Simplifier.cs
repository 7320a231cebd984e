namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Rewrites a gate graph into an equivalent one with fewer shared inputs.</summary>
/// <remarks>
/// Fewer shared inputs give more modules and smaller diagrams. Flattening and <see cref="Factoring"/> take turns for as
/// long as the graph shrinks.
/// </remarks>
internal static class Simplifier
{
    /// <summary>This bounds the time spent on a graph that keeps shrinking a little. The value is tuned.</summary>
    private const int MaxRounds = 8;

    public static GateGraph Simplify(GateGraph graph)
    {
        graph = Flatten(graph);
        for (var round = 0; round < MaxRounds; round++)
        {
            var factored = Flatten(Factoring.Apply(graph));
            if (Size(factored) >= Size(graph))
            {
                break;
            }

            graph = factored;
        }

        return graph;
    }

    private static int Size(GateGraph graph)
    {
        var size = 0;
        foreach (var uses in graph.CountUses())
        {
            size += uses;
        }

        return size;
    }

    /// <summary>Merges an AND into the AND that is its only user.</summary>
    private static GateGraph Flatten(GateGraph graph)
    {
        var uses = graph.CountUses();
        var isMerged = FindMergeableGates(graph, uses);
        var rewrite = new GraphRewriter(graph);
        var inputs = new List<int>();
        var pending = new List<int>();
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (uses[node] == 0 || isMerged[node])
            {
                continue;
            }

            inputs.Clear();
            PushInputs(graph[node], pending);
            while (pending.Count > 0)
            {
                var literal = pending[^1];
                pending.RemoveAt(pending.Count - 1);
                if (isMerged[literal >> 1])
                {
                    PushInputs(graph[literal >> 1], pending);
                }
                else
                {
                    inputs.Add(rewrite.Of(literal));
                }
            }

            var needed = graph[node].IsAnd ? inputs.Count : graph[node].Needed;
            rewrite.Set(node, rewrite.Target.AtLeast(needed, inputs.ToArray()));
        }

        return rewrite.Finish();
    }

    private static bool[] FindMergeableGates(GateGraph graph, int[] uses)
    {
        var isMergeable = new bool[graph.Nodes];
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (uses[node] == 0 || !graph[node].IsAnd)
            {
                continue;
            }

            foreach (var input in graph[node].Inputs)
            {
                var child = input >> 1;
                var isNegated = (input & 1) == 1;
                isMergeable[child] = !isNegated && child > graph.Events && uses[child] == 1 && graph[child].IsAnd;
            }
        }

        return isMergeable;
    }

    /// <summary>Pushes the last input first, so that they come off the stack in the author's order.</summary>
    private static void PushInputs(Gate gate, List<int> stack)
    {
        for (var i = gate.Inputs.Length - 1; i >= 0; i--)
        {
            stack.Add(gate.Inputs[i]);
        }
    }
}
