using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Models.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>What a draft comes to at a time: the failure probability of the system, and of each node by its id.</summary>
internal sealed record DraftResult(double Failure, Dictionary<string, double> OfNodes, List<string> SinglePoints)
{
    /// <summary>Each gate is compiled on its own, so a large draft gets figures only for the gates nearest the top.</summary>
    private const int MaxGates = 60;

    public static DraftResult Of(ModelDraft draft, double hours, CancellationToken stop)
    {
        if (draft.Graph.Nodes.Find(node => node.Kind != NodeKind.Block && node.Members.Count == 0) is { } empty)
        {
            throw new BadInputException(
                draft.Graph.Nodes.Count == 1
                    ? "Add a block, and connect it to the system."
                    : $"Connect something to {NodeWording.Name(empty)}, which has no inputs."
            );
        }

        var model = ModelReader.Parse(draft.Yaml.Text, "YAML");
        FaultTreeEvaluator Compile(Condition condition) =>
            FaultTreeEvaluator.Of(FaultTree.Of(model with { Structure = condition }), Calculation.Limits(stop));

        var system = Compile(model.Structure);
        var events = system.EventsAt(hours);
        var ofNodes = model.Blocks.ToDictionary(
            block => draft.Graph.Named(block.Id)!.Id,
            block => Element.Of(block).Failure(hours, 1)
        );
        var pending = new Queue<(DraftNode Gate, Condition Condition)>([(draft.Graph.System, model.Structure)]);
        while (ofNodes.Count < model.Blocks.Count + MaxGates && pending.TryDequeue(out var next))
        {
            if (!ofNodes.ContainsKey(next.Gate.Id))
            {
                ofNodes[next.Gate.Id] = (next.Gate.IsSystem ? system : Compile(next.Condition)).Diagram.Probability(
                    events
                );
                var members = next.Gate is { IsSystem: true, Value.Scalar: not null }
                    ? [next.Condition]
                    : next.Condition.Members;
                next.Gate.Members.Select(member => member.Node).Zip(members).ToList().ForEach(pending.Enqueue);
            }
        }

        return new DraftResult(
            ofNodes[draft.Graph.System.Id],
            ofNodes,
            system.SinglePointsOfFailure().ConvertAll(system.Tree.EventName)
        );
    }
}
