using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>A compiled fault tree under given stresses, ready to be asked about any time.</summary>
/// <param name="Factors">For each element, what heat or mechanical load multiplies its units' reliability by.</param>
internal sealed record FaultTreeEvaluator(FaultTree Tree, Diagram Diagram, double[] Factors)
{
    /// <summary>What Skobtsov and Lapitskaya take for one thermal or mechanical stress.</summary>
    public const double DefaultFactor = 0.992;

    public static FaultTreeEvaluator Of(FaultTree tree, CompileLimits limits)
    {
        var factors = new double[tree.Elements.Count];
        Array.Fill(factors, 1);
        return new FaultTreeEvaluator(tree, DiagramCompiler.Compile(tree.Logic, limits), factors);
    }

    public double[] EventsAt(double hours) => Tree.Events(ElementsAt(hours));

    /// <summary>The events' probabilities when every unit has one reliability, except in the fixed elements, which keep their own.</summary>
    public double[] EventsSwept(double reliability, double hours, IReadOnlySet<int> fixedElements)
    {
        var failure = ElementsAt(hours);
        for (var i = 0; i < failure.Length; i++)
        {
            failure[i] = fixedElements.Contains(i)
                ? failure[i]
                : Math.Pow(1 - (reliability * Factors[i]), Tree.Elements[i].Units);
        }

        return Tree.Events(failure);
    }

    /// <summary>The events that fail the system on their own. The loss of a block with reserves takes more than one failure.</summary>
    public List<int> SinglePointsOfFailure()
    {
        var slopes = new double[Diagram.Events];
        var points = new List<int>();
        Diagram.Evaluate(new double[slopes.Length], slopes);
        for (var i = 0; i < slopes.Length; i++)
        {
            if (slopes[i] > 0.5 && (i >= Factors.Length || Tree.Elements[i].Units == 1))
            {
                points.Add(i);
            }
        }

        return points;
    }

    private double[] ElementsAt(double hours)
    {
        var failure = new double[Factors.Length];
        for (var i = 0; i < failure.Length; i++)
        {
            failure[i] = Tree.Elements[i].Failure(hours, Factors[i]);
        }

        return failure;
    }
}
