using Sparewatch.Core.Models;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Structures;

/// <summary>Evaluates a compiled fault tree at any time, under given stresses.</summary>
/// <param name="StressFactors">For each element, the factor by which stress multiplies its units' reliability.</param>
internal sealed record FaultTreeEvaluator(FaultTree Tree, Diagram Diagram, double[] StressFactors)
{
    /// <summary>Skobtsov and Lapitskaya use this factor for one thermal or mechanical stress.</summary>
    public const double DefaultStressFactor = 0.992;

    public static FaultTreeEvaluator Of(FaultTree tree, CompileLimits limits)
    {
        var factors = new double[tree.Elements.Count];
        Array.Fill(factors, 1);
        return new FaultTreeEvaluator(tree, DiagramCompiler.Compile(tree.Graph, limits), factors);
    }

    public EventChances ChancesAt(double hours) =>
        ChancesOf(ElementsAt(hours), Tree.Stores?.Losses((block, i) => DemandOf(block, i, hours)));

    /// <summary>
    /// Gives the events' probabilities if a block that shares a store could not fail, and so drew nothing.
    /// </summary>
    public EventChances ChancesIfSound(int sharer, double hours)
    {
        var joint = Tree.Stores!.Losses((block, i) => i == sharer ? SpareDemand.Never : DemandOf(block, i, hours));
        var failure = ElementsAt(hours);
        joint.WriteLosses(failure);

        // A common cause is an event of its own, and keeps the share that it has of this block's failure.
        failure[sharer] = Tree.Stores.Losses((block, i) => DemandOf(block, i, hours)).LossOf(sharer)!.Value;
        return new EventChances(Tree.Events(failure), joint).With(sharer, 0);
    }

    /// <summary>Gives the events' probabilities when all units and spares have the same reliability.</summary>
    /// <param name="fixedElements">These elements keep their own reliability.</param>
    public EventChances ChancesAtUnitReliability(double reliability, double hours, IReadOnlySet<int> fixedElements)
    {
        var failure = ElementsAt(hours);
        for (var i = 0; i < failure.Length; i++)
        {
            if (!fixedElements.Contains(i))
            {
                failure[i] = Math.Pow(1 - (reliability * StressFactors[i]), Tree.Elements[i].Units);
            }
        }

        // A sweep has no time in it, so every block that needs a spare needs it at once.
        return ChancesOf(failure, Tree.Stores?.Losses((_, i) => new SpareDemand(failure[i]), reliability));
    }

    /// <summary>Finds the events that fail the system on their own.</summary>
    public List<int> SinglePointsOfFailure()
    {
        // When no event occurs, an event's slope is 1 if it alone fails the system, and at most 0 if not.
        var slopes = new double[Diagram.Events];
        Diagram.Evaluate(new double[slopes.Length], slopes);
        var points = new List<int>();
        for (var i = 0; i < slopes.Length; i++)
        {
            // The loss of a block with reserves takes more than one failure.
            var isCommonCause = i >= StressFactors.Length;
            if (slopes[i] > 0.5 && (isCommonCause || HasOneUnit(i)))
            {
                points.Add(i);
            }
        }

        return points;
    }

    private bool HasOneUnit(int element) =>
        Tree.Elements[element].Units == 1 && Tree.Stores?.HasSpareFor(element) != true;

    private SpareDemand DemandOf(Block block, int element, double hours) =>
        ModelStores.DemandOf(block, hours, StressFactors[element]);

    /// <param name="elementFailure">Each element's failure probability without any store.</param>
    private EventChances ChancesOf(double[] elementFailure, JointLosses? joint)
    {
        joint?.WriteLosses(elementFailure);
        return new EventChances(Tree.Events(elementFailure), joint ?? JointLosses.None);
    }

    private double[] ElementsAt(double hours)
    {
        var failure = new double[StressFactors.Length];
        for (var i = 0; i < failure.Length; i++)
        {
            failure[i] = Tree.Elements[i].Failure(hours, StressFactors[i]);
        }

        return failure;
    }
}
