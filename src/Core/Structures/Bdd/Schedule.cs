namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Logic broken down into a row of two-input ANDs. Its nodes are false, the variables by level, and then the steps' results.</summary>
internal sealed class Schedule
{
    private readonly List<int> _operands = [];

    /// <param name="order">The logic's event nodes, from the top level down.</param>
    public Schedule(GateGraph logic, int[] order)
    {
        FirstResult = logic.Events + 1;
        int[] literals = new int[logic.Nodes],
            highest = new int[logic.Nodes],
            uses = logic.Uses();
        for (var level = 0; level < order.Length; level++)
        {
            literals[order[level]] = GateGraph.Event(level);
            highest[order[level]] = level;
        }

        for (var node = FirstResult; node < logic.Nodes; node++)
        {
            if (uses[node] > 0)
            {
                // Joining from the bottom level up leaves what is already built untouched.
                var keys = Array.ConvertAll(logic[node].Inputs, input => -highest[input >> 1]);
                var inputs = Array.ConvertAll(logic[node].Inputs, input => literals[input >> 1] ^ (input & 1));
                Array.Sort(keys, inputs);
                literals[node] = AtLeast(logic[node].Needed, inputs);
                highest[node] = -keys[^1];
            }
        }

        Top = literals[logic.Top >> 1] ^ (logic.Top & 1);
    }

    public int FirstResult { get; }

    public int Steps => _operands.Count / 2;

    public int Top { get; }

    /// <summary>An upper bound on the steps, known before any is stored.</summary>
    public static long MaxSteps(GateGraph logic)
    {
        var steps = 0L;
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            steps += 2L * logic[node].Needed * (logic[node].Inputs.Length - logic[node].Needed + 1);
        }

        return steps;
    }

    public int Left(int step) => _operands[2 * step];

    public int Right(int step) => _operands[(2 * step) + 1];

    private int AtLeast(int needed, int[] inputs)
    {
        var atLeast = new int[needed + 1];
        atLeast[0] = GateGraph.True;
        for (var seen = 1; seen <= inputs.Length; seen++)
        {
            for (var k = Math.Min(needed, seen); k >= Math.Max(1, needed - inputs.Length + seen); k--)
            {
                atLeast[k] = And(And(inputs[seen - 1], atLeast[k - 1]) ^ 1, atLeast[k] ^ 1) ^ 1;
            }
        }

        return atLeast[needed];
    }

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
