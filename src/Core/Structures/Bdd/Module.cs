namespace Sparewatch.Core.Structures.Bdd;

/// <summary>One module on its own: logic whose events stand for the events and the modules directly within it.</summary>
/// <param name="Leaves">For each of those events, its node in the whole.</param>
internal sealed record Module(GateGraph Logic, int[] Leaves)
{
    public static Module Cut(GateGraph whole, int root, Modules modules)
    {
        List<int> leaves = [],
            gates = [root];
        var literals = new Dictionary<int, int>();
        for (var i = 0; i < gates.Count; i++)
        {
            foreach (var input in whole[gates[i]].Inputs)
            {
                if (literals.TryAdd(input >> 1, GateGraph.Event(leaves.Count)))
                {
                    (modules.IsIndependent(input >> 1) ? leaves : gates).Add(input >> 1);
                }
            }
        }

        var logic = new GateGraph(leaves.Count);
        gates.Sort();
        foreach (var gate in gates)
        {
            logic.Top = literals[gate] = logic.AtLeast(
                whole[gate].Needed,
                Array.ConvertAll(whole[gate].Inputs, input => literals[input >> 1] ^ (input & 1))
            );
        }

        return new Module(logic, leaves.ToArray());
    }
}
