using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Models.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>The failure probabilities of a draft at a time: the system's, and each node's by its id.</summary>
internal sealed record DraftResult(double Failure, Dictionary<string, double> FailureByNode, List<string> SinglePoints)
{
    // Each gate is compiled on its own, so a large draft gets figures only for the gates nearest the top.
    private const int MaxGates = 60;

    public static DraftResult Of(ModelDraft draft, double hours, CancellationToken stop)
    {
        RejectEmptyGates(draft.Graph);
        var model = ModelReader.Parse(draft.Yaml.Text, "YAML");
        FaultTreeEvaluator Compile(Condition condition) =>
            FaultTreeEvaluator.Of(FaultTree.Of(model with { Structure = condition }), Calculation.Limits(stop));

        var system = Compile(model.Structure);
        var chances = system.ChancesAt(hours);
        var failures = model
            .Blocks.Index()
            .ToDictionary(
                block => draft.Graph.Named(block.Item.Id)!.Id,
                block => chances.Joint.LossOf(block.Index) ?? Element.Of(block.Item).Failure(hours, 1)
            );

        // The draft's graph and the model's conditions have the same shape, and are walked together, breadth first.
        var pending = new Queue<(DraftNode Gate, Condition Condition)>([(draft.Graph.System, model.Structure)]);
        while (failures.Count < model.Blocks.Count + MaxGates && pending.Count > 0)
        {
            var (gate, condition) = pending.Dequeue();
            if (failures.ContainsKey(gate.Id))
            {
                continue;
            }

            var evaluator = gate.IsSystem ? system : Compile(condition);
            failures[gate.Id] = chances.Evaluate(evaluator.Diagram).True;

            // A system that is written as one name has a node of its own in the draft, but no condition of its own.
            var members = gate is { IsSystem: true, Value.Scalar: not null } ? [condition] : condition.Members;
            foreach (var input in gate.Members.Select(member => member.Node).Zip(members))
            {
                pending.Enqueue(input);
            }
        }

        var singlePoints = system.SinglePointsOfFailure().ConvertAll(system.Tree.EventName);
        return new DraftResult(failures[draft.Graph.System.Id], failures, singlePoints);
    }

    private static void RejectEmptyGates(DraftGraph graph)
    {
        if (graph.Nodes.Find(node => node.Kind != NodeKind.Block && node.Members.Count == 0) is { } empty)
        {
            throw new BadInputException(
                graph.Nodes.Count == 1
                    ? "Add a block, and connect it to the system."
                    : $"Connect something to {NodeLabels.Name(empty)}, which has no inputs."
            );
        }
    }
}
