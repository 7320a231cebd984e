namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Rewrites logic into an equal form that has fewer shared inputs, and so more modules and smaller diagrams.</summary>
internal static class Simplifier
{
    private const int MaxRounds = 8;

    public static GateGraph Simplify(GateGraph logic)
    {
        logic = Flatten(logic);
        for (var round = 0; round < MaxRounds; round++)
        {
            var factored = Flatten(Factoring.Apply(logic));
            if (Size(factored) >= Size(logic))
            {
                break;
            }

            logic = factored;
        }

        return logic;
    }

    private static int Size(GateGraph logic)
    {
        var size = 0;
        foreach (var uses in logic.Uses())
        {
            size += uses;
        }

        return size;
    }

    /// <summary>Merges an AND into the AND that is its only user.</summary>
    private static GateGraph Flatten(GateGraph logic)
    {
        var uses = logic.Uses();
        var merged = new bool[logic.Nodes];
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            foreach (var input in uses[node] > 0 && logic[node].IsAnd ? logic[node].Inputs : [])
            {
                merged[input >> 1] =
                    (input & 1) == 0 && input >> 1 > logic.Events && uses[input >> 1] == 1 && logic[input >> 1].IsAnd;
            }
        }

        var rewrite = new Rewrite(logic);
        List<int> inputs = [],
            pending = [];
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            if (uses[node] == 0 || merged[node])
            {
                continue;
            }

            inputs.Clear();
            pending.Add(2 * node);
            while (pending.Count > 0)
            {
                var literal = pending[^1];
                pending.RemoveAt(pending.Count - 1);
                if (literal != 2 * node && !merged[literal >> 1])
                {
                    inputs.Add(rewrite.Of(literal));
                    continue;
                }

                for (var i = logic[literal >> 1].Inputs.Length - 1; i >= 0; i--)
                {
                    pending.Add(logic[literal >> 1].Inputs[i]);
                }
            }

            rewrite.Set(
                node,
                rewrite.Target.AtLeast(logic[node].IsAnd ? inputs.Count : logic[node].Needed, inputs.ToArray())
            );
        }

        return rewrite.Finish();
    }
}
