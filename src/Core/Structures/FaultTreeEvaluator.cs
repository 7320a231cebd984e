using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>A fault tree under given stresses, with the diagram that evaluates it exactly.</summary>
internal sealed record FaultTreeEvaluator(FaultTree Tree, Diagram Diagram, double[] StressFactors)
    : StressedTree(Tree, StressFactors)
{
    public static FaultTreeEvaluator Of(FaultTree tree, CompileLimits limits) => Of(Unstressed(tree), limits);

    /// <exception cref="Primitives.BadInputException">The tree does not fit within the limits.</exception>
    public static FaultTreeEvaluator Of(StressedTree stressed, CompileLimits limits) =>
        new(stressed.Tree, DiagramCompiler.Compile(stressed.Tree.Graph, limits), stressed.StressFactors);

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
}
