namespace Sparewatch.Core.Structures.Bdd;

/// <summary>One module, cut out of the whole gate graph.</summary>
/// <param name="Graph">Its events stand for the events and the modules that lie directly within this module.</param>
/// <param name="Leaves">For each of those events, its node in the whole graph.</param>
internal sealed record Module(GateGraph Graph, int[] Leaves)
{
    public static Module Cut(GateGraph whole, int root, ModuleFinder modules)
    {
        List<int> leaves = [];
        List<int> gates = [root];

        // This maps the whole's nodes to the module's literals. Until a gate is built, its entry only marks it as seen.
        var literals = new Dictionary<int, int>();
        for (var i = 0; i < gates.Count; i++)
        {
            foreach (var input in whole[gates[i]].Inputs)
            {
                var node = input >> 1;
                if (!literals.TryAdd(node, GateGraph.Event(leaves.Count)))
                {
                    continue;
                }

                if (modules.IsIndependent(node))
                {
                    leaves.Add(node);
                }
                else
                {
                    gates.Add(node);
                }
            }
        }

        // In the order of their numbers, gates come after their inputs and the root comes last.
        gates.Sort();
        var graph = new GateGraph(leaves.Count);
        foreach (var gate in gates)
        {
            var inputs = Array.ConvertAll(whole[gate].Inputs, input => literals[input >> 1] ^ (input & 1));
            literals[gate] = graph.AtLeast(whole[gate].Needed, inputs);
        }

        graph.Top = literals[root];
        return new Module(graph, leaves.ToArray());
    }
}
