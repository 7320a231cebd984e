using Sparewatch.Core.Models;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Structures;

/// <summary>Gives the probabilities of a fault tree's events at any time, under given stresses.</summary>
/// <param name="StressFactors">For each element, the factor by which stress multiplies its units' reliability.</param>
internal record StressedTree(FaultTree Tree, double[] StressFactors)
{
    /// <summary>Skobtsov and Lapitskaya use this factor for one thermal or mechanical stress.</summary>
    public const double DefaultStressFactor = 0.992;

    public static StressedTree Unstressed(FaultTree tree)
    {
        var factors = new double[tree.Elements.Count];
        Array.Fill(factors, 1);
        return new StressedTree(tree, factors);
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
