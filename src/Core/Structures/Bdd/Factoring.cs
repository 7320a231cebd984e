namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Takes out what the ORs under an AND share: (a or b) and (a or c) becomes a or (b and c), and a and (a or b) becomes a.</summary>
/// <remarks>An OR is a negated AND, so the same rule covers the ANDs under an OR.</remarks>
internal static class Factoring
{
    public static GateGraph Apply(GateGraph logic)
    {
        var uses = logic.Uses();
        var rewrite = new Rewrite(logic);
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            if (uses[node] > 0)
            {
                var inputs = rewrite.Of(logic[node].Inputs);
                if (logic[node].IsAnd)
                {
                    Absorb(inputs, rewrite.Target);
                    TakeOutShared(inputs, logic[node].Inputs, uses, rewrite.Target);
                }

                rewrite.Set(node, rewrite.Target.AtLeast(logic[node].Needed, inputs));
            }
        }

        return rewrite.Finish();
    }

    /// <summary>The negated members of an OR; none for anything else.</summary>
    private static int[] Members(int literal, GateGraph logic) =>
        (literal & 1) == 1 && logic[literal >> 1].IsAnd ? logic[literal >> 1].Inputs : [];

    private static void Absorb(int[] inputs, GateGraph logic)
    {
        var siblings = (int[])inputs.Clone();
        Array.Sort(siblings);
        foreach (ref var input in inputs.AsSpan())
        {
            foreach (var member in Members(input, logic))
            {
                input = Array.BinarySearch(siblings, member ^ 1) >= 0 ? GateGraph.True : input;
            }
        }
    }

    private static void TakeOutShared(int[] inputs, int[] original, int[] uses, GateGraph logic)
    {
        // An OR that other gates use too must be built anyway, so taking it apart would only add work.
        var holders = new Dictionary<int, List<int>>();
        var repeated = new List<List<int>>();
        for (var place = 0; place < inputs.Length; place++)
        {
            foreach (var member in uses[original[place] >> 1] == 1 ? Members(inputs[place], logic) : [])
            {
                var places = holders.TryGetValue(member, out var known) ? known : holders[member] = [];
                places.Add(place);
                if (places.Count == 2)
                {
                    repeated.Add(places);
                }
            }
        }

        var taken = new bool[inputs.Length];
        repeated.Sort((a, b) => b.Count - a.Count);
        foreach (var candidates in repeated)
        {
            if (candidates.FindAll(place => !taken[place]) is { Count: > 1 } places)
            {
                var joined = Join(places.ConvertAll(place => Members(inputs[place], logic)), logic);
                places.ForEach(place => (taken[place], inputs[place]) = (true, joined));
            }
        }
    }

    private static int Join(List<int[]> ors, GateGraph logic)
    {
        var shared = new HashSet<int>(ors[0]);
        ors.ForEach(shared.IntersectWith);
        var rests = ors.ConvertAll(members => logic.And(Array.FindAll(members, member => !shared.Contains(member))));
        return logic.And([.. Array.FindAll(ors[0], shared.Contains), logic.Or(rests.ToArray())]) ^ 1;
    }
}
