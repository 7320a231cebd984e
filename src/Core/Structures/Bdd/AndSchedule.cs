namespace Sparewatch.Core.Structures.Bdd;

/// <summary>A gate graph broken down into a sequence of steps, each of which is a two-input AND.</summary>
/// <remarks>
/// Its nodes are false, the variables by level, and then the steps' results. Literals are formed from nodes as in
/// <see cref="GateGraph"/>.
/// </remarks>
internal sealed class AndSchedule
{
    private readonly List<int> _operands = [];

    /// <param name="order">The graph's event nodes, from the top level down.</param>
    public AndSchedule(GateGraph graph, int[] order)
    {
        FirstResult = graph.Events + 1;
        var literals = new int[graph.Nodes];
        var topLevel = new int[graph.Nodes];
        var uses = graph.CountUses();
        for (var level = 0; level < order.Length; level++)
        {
            literals[order[level]] = GateGraph.Event(level);
            topLevel[order[level]] = level;
        }

        for (var node = FirstResult; node < graph.Nodes; node++)
        {
            if (uses[node] > 0)
            {
                // Joining from the bottom level up leaves what is already built untouched.
                var keys = Array.ConvertAll(graph[node].Inputs, input => -topLevel[input >> 1]);
                var inputs = Array.ConvertAll(graph[node].Inputs, input => literals[input >> 1] ^ (input & 1));
                Array.Sort(keys, inputs);
                literals[node] = AtLeast(graph[node].Needed, inputs);
                topLevel[node] = -keys[^1];
            }
        }

        Top = literals[graph.Top >> 1] ^ (graph.Top & 1);
    }

    /// <summary>The node that holds the result of the first step.</summary>
    public int FirstResult { get; }

    public int Steps => _operands.Count / 2;

    public int Top { get; }

    /// <summary>An upper bound on the steps, known before any is stored.</summary>
    public static long MaxSteps(GateGraph graph)
    {
        var steps = 0L;
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            steps += 2L * graph[node].Needed * (graph[node].Inputs.Length - graph[node].Needed + 1);
        }

        return steps;
    }

    public int Left(int step) => _operands[2 * step];

    public int Right(int step) => _operands[(2 * step) + 1];

    /// <summary>Gives, for each node, the last step that reads it. The top is needed to the end.</summary>
    public int[] LastUses()
    {
        var lastUse = new int[FirstResult + Steps];
        for (var step = 0; step < Steps; step++)
        {
            lastUse[Left(step) >> 1] = step;
            lastUse[Right(step) >> 1] = step;
        }

        lastUse[Top >> 1] = int.MaxValue;
        return lastUse;
    }

    /// <summary>Adds the steps of a k-out-of-n gate, by dynamic programming over its inputs.</summary>
    private int AtLeast(int needed, int[] inputs)
    {
        // atLeast[k] is the literal for "at least k of the inputs seen so far are true".
        var atLeast = new int[needed + 1];
        atLeast[0] = GateGraph.True;
        for (var seen = 1; seen <= inputs.Length; seen++)
        {
            // From a lower count, the remaining inputs could no longer reach the number needed.
            var minUsefulCount = Math.Max(1, needed - inputs.Length + seen);
            for (var k = Math.Min(needed, seen); k >= minUsefulCount; k--)
            {
                var reachedWithThisInput = And(inputs[seen - 1], atLeast[k - 1]);
                atLeast[k] = Or(reachedWithThisInput, atLeast[k]);
            }
        }

        return atLeast[needed];
    }

    private int Or(int left, int right) => And(left ^ 1, right ^ 1) ^ 1;

    private int And(int left, int right)
    {
        if (right == GateGraph.True)
        {
            return left;
        }

        _operands.Add(left);
        _operands.Add(right);
        return 2 * (FirstResult + Steps - 1);
    }
}
