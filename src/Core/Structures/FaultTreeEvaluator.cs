using Sparewatch.Core.Structures.Bdd;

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

    public double[] EventsAt(double hours) => Tree.Events(ElementsAt(hours));

    /// <summary>Gives the events' probabilities when all units have the same reliability.</summary>
    /// <param name="fixedElements">These elements keep their own reliability.</param>
    public double[] EventsAtUnitReliability(double reliability, double hours, IReadOnlySet<int> fixedElements)
    {
        var failure = ElementsAt(hours);
        for (var i = 0; i < failure.Length; i++)
        {
            if (!fixedElements.Contains(i))
            {
                failure[i] = Math.Pow(1 - (reliability * StressFactors[i]), Tree.Elements[i].Units);
            }
        }

        return Tree.Events(failure);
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
            if (slopes[i] > 0.5 && (isCommonCause || Tree.Elements[i].Units == 1))
            {
                points.Add(i);
            }
        }

        return points;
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
