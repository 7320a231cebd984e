using Sparewatch.Core.Models;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>Builds the gate graph that is true when a model's system has failed.</summary>
/// <remarks>Its events are the blocks' own failures, in order, and then the common causes.</remarks>
internal static class ModelGateGraph
{
    public static GateGraph Of(AssetModel model)
    {
        var graph = new GateGraph(model.Blocks.Count + model.CommonCauses.Count);
        var blockFails = model
            .Blocks.Index()
            .ToDictionary(block => block.Item.Id, block => GateGraph.Event(block.Index));
        foreach (var (index, cause) in model.CommonCauses.Index())
        {
            foreach (var block in cause.Blocks)
            {
                blockFails[block] = graph.Or(blockFails[block], GateGraph.Event(model.Blocks.Count + index));
            }
        }

        var holds = new Dictionary<Condition, int>();
        foreach (var condition in model.Structure.InPostOrder())
        {
            holds[condition] = condition switch
            {
                BlockWorks works => blockFails[works.Block] ^ 1,
                AtLeast gate => graph.AtLeast(gate.Count, [.. gate.Of.Select(member => holds[member])]),
                _ => holds[condition.Members[0]] ^ 1,
            };
        }

        graph.Top = holds[model.Structure] ^ 1;
        return graph;
    }
}
