using MathNet.Numerics.Integration;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>The mean time to failure: the area under the system's reliability over all time.</summary>
/// <remarks>The area is summed over intervals of doubling length, each by adaptive Gauss-Kronrod quadrature.</remarks>
/// <param name="Hours">Null when the system has no mean time to failure.</param>
/// <param name="Reason">Why it is null or infinite.</param>
internal sealed record MeanLife(double? Hours, string? Reason = null)
{
    /// <summary>This is later than any law's time scale, so it stands in for infinity.</summary>
    private const double EndOfTimeHours = 1e30;

    private const double RelativePrecision = 1e-9;

    // The first interval shrinks until it ends where the reliability has hardly fallen. These values are tuned.
    private const double MaxFirstIntervalHours = 1e6;
    private const double MinFirstIntervalHours = 1e-12;
    private const double FirstIntervalDivisor = 4;
    private const double MinShareLeftAfterFirstInterval = 0.9;

    /// <summary>Below this share of the first reliability, an interval adds too little to be worth halving.</summary>
    private const double MinShareToSubdivide = 1e-6;

    private const int MaxSubdivisionDepth = 10;
    private const int QuadraturePoints = 15;

    public static MeanLife Of(FaultTreeEvaluator evaluator)
    {
        var law = evaluator.Tree.Elements.Select(element => element.Law).DefaultIfEmpty(TimeLaw.Constant).Max();
        if (law == TimeLaw.Constant)
        {
            return new(Hours: null, "no probability depends on time");
        }

        if (law == TimeLaw.Repaired)
        {
            return new(Hours: null, "elements are repaired or tested");
        }

        if (law == TimeLaw.Irregular)
        {
            return new(Hours: null, "a probability may jump or swing with time");
        }

        if (HasNegatedEvent(evaluator.Tree.Graph))
        {
            return new(Hours: null, "a failure can make the system work again");
        }

        try
        {
            return Integrate(evaluator);
        }
        catch (BadInputException)
        {
            return new(Hours: null, "a law gives no probability at late times");
        }
    }

    private static MeanLife Integrate(FaultTreeEvaluator evaluator)
    {
        double Reliability(double hours) => evaluator.ChancesAt(hours).Evaluate(evaluator.Diagram).False;

        var initial = Reliability(0);
        if (initial == 0)
        {
            return new(Hours: 0);
        }

        if (Reliability(EndOfTimeHours) > 0)
        {
            return new(double.PositiveInfinity, "the elements that never age can keep the system working");
        }

        var end = MaxFirstIntervalHours;
        while (end > MinFirstIntervalHours && Reliability(end) < MinShareLeftAfterFirstInterval * initial)
        {
            end /= FirstIntervalDivisor;
        }

        var area = 0.0;
        var start = 0.0;
        while (start == 0 || Reliability(start) * start > RelativePrecision * area)
        {
            var depth = Reliability(start) > MinShareToSubdivide * initial ? MaxSubdivisionDepth : 0;
            area += GaussKronrodRule.Integrate(
                Reliability,
                start,
                end,
                out _,
                out _,
                RelativePrecision,
                maximumDepth: depth,
                order: QuadraturePoints
            );
            start = end;
            end *= 2;
        }

        return new(area);
    }

    /// <summary>Whether any event reaches the top through an odd number of negations.</summary>
    private static bool HasNegatedEvent(GateGraph graph)
    {
        var reached = new bool[2 * graph.Nodes];
        reached[graph.Top] = true;
        for (var literal = reached.Length - 1; literal > GateGraph.True; literal--)
        {
            if (!reached[literal])
            {
                continue;
            }

            var node = literal >> 1;
            var isNegated = (literal & 1) == 1;
            if (node <= graph.Events && isNegated)
            {
                return true;
            }

            foreach (var input in graph[node].Inputs)
            {
                reached[input ^ (literal & 1)] = true;
            }
        }

        return false;
    }
}
