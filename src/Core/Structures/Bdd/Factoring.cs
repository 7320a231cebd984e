namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Factors out the inputs that the ORs under an AND share.</summary>
/// <remarks>
/// By distribution, (a or b) and (a or c) becomes a or (b and c). By absorption, a and (a or b) becomes a. An OR is
/// stored as a negated AND, so the same two rules cover the ANDs under an OR.
/// </remarks>
internal static class Factoring
{
    public static GateGraph Apply(GateGraph graph)
    {
        var uses = graph.CountUses();
        var rewrite = new GraphRewriter(graph);
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (uses[node] == 0)
            {
                continue;
            }

            var gate = graph[node];
            var inputs = rewrite.Of(gate.Inputs);
            if (gate.IsAnd)
            {
                Absorb(inputs, rewrite.Target);
                FactorOutShared(inputs, gate.Inputs, uses, rewrite.Target);
            }

            rewrite.Set(node, rewrite.Target.AtLeast(gate.Needed, inputs));
        }

        return rewrite.Finish();
    }

    /// <summary>Gives the negated members of an OR, and none for any other literal.</summary>
    private static int[] NegatedMembers(int literal, GateGraph graph)
    {
        var gate = graph[literal >> 1];
        var isOr = (literal & 1) == 1 && gate.IsAnd;
        return isOr ? gate.Inputs : [];
    }

    /// <summary>Replaces an OR by true when one of its members is also an input of the AND.</summary>
    private static void Absorb(int[] inputs, GateGraph graph)
    {
        var siblings = (int[])inputs.Clone();
        Array.Sort(siblings);
        foreach (ref var input in inputs.AsSpan())
        {
            foreach (var member in NegatedMembers(input, graph))
            {
                if (Array.BinarySearch(siblings, member ^ 1) >= 0)
                {
                    input = GateGraph.True;
                }
            }
        }
    }

    /// <summary>Joins the ORs that share a member, starting with the member that the most ORs share.</summary>
    private static void FactorOutShared(int[] inputs, int[] originalInputs, int[] uses, GateGraph graph)
    {
        var groups = PlacesSharingAMember(inputs, originalInputs, uses, graph);
        groups.Sort((first, second) => second.Count - first.Count);
        var isJoined = new bool[inputs.Length];
        foreach (var group in groups)
        {
            var places = group.FindAll(place => !isJoined[place]);
            if (places.Count < 2)
            {
                continue;
            }

            var joined = Join(places.ConvertAll(place => NegatedMembers(inputs[place], graph)), graph);
            foreach (var place in places)
            {
                isJoined[place] = true;
                inputs[place] = joined;
            }
        }
    }

    /// <summary>For each member that several ORs hold, lists the places of those ORs among the inputs.</summary>
    private static List<List<int>> PlacesSharingAMember(int[] inputs, int[] originalInputs, int[] uses, GateGraph graph)
    {
        var placesByMember = new Dictionary<int, List<int>>();
        var groups = new List<List<int>>();
        for (var place = 0; place < inputs.Length; place++)
        {
            // An OR that other gates use too must be built anyway, so taking it apart would only add work.
            if (uses[originalInputs[place] >> 1] != 1)
            {
                continue;
            }

            foreach (var member in NegatedMembers(inputs[place], graph))
            {
                if (!placesByMember.TryGetValue(member, out var places))
                {
                    places = [];
                    placesByMember[member] = places;
                }

                places.Add(place);
                if (places.Count == 2)
                {
                    groups.Add(places);
                }
            }
        }

        return groups;
    }

    /// <summary>Builds the AND of several ORs, with their shared members factored out.</summary>
    /// <param name="ors">The negated members of each OR.</param>
    private static int Join(List<int[]> ors, GateGraph graph)
    {
        var shared = new HashSet<int>(ors[0]);
        foreach (var members in ors)
        {
            shared.IntersectWith(members);
        }

        var rests = ors.ConvertAll(members => graph.And(Array.FindAll(members, member => !shared.Contains(member))));
        var sharedInOrder = Array.FindAll(ors[0], shared.Contains);
        return graph.And([.. sharedInOrder, graph.Or(rests.ToArray())]) ^ 1;
    }
}
