using MathNet.Numerics.Integration;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>The mean time to failure: the area under the system's reliability over all time.</summary>
/// <param name="Hours">Null where there is no such thing.</param>
/// <param name="Reason">Why it is null or infinite.</param>
internal sealed record MeanLife(double? Hours, string? Reason = null)
{
    /// <summary>Later than any law's scale, in hours.</summary>
    private const double Never = 1e30;

    private const double Precision = 1e-9;

    public static MeanLife Of(FaultTreeEvaluator study)
    {
        var law = TimeLaw.Constant;
        foreach (var element in study.Tree.Elements)
        {
            law = element.Law > law ? element.Law : law;
        }

        if (law != TimeLaw.Ageing)
        {
            return new(
                null,
                law == TimeLaw.Constant ? "no probability depends on time" : "elements are repaired or tested"
            );
        }

        try
        {
            return Negates(study.Tree.Logic) ? new(null, "a failure can make the system work again") : Integrate(study);
        }
        catch (BadInputException)
        {
            return new(null, "a law gives no probability at late times");
        }
    }

    private static MeanLife Integrate(FaultTreeEvaluator study)
    {
        double Works(double hours) => study.Diagram.Evaluate(study.EventsAt(hours), []).False;

        var atStart = Works(0);
        if (atStart == 0 || Works(Never) > 0)
        {
            if (atStart == 0)
            {
                return new(0);
            }

            return new(double.PositiveInfinity, "the elements that never age can keep the system working");
        }

        // Start where the reliability has hardly fallen, and add ever longer stretches until they no longer count.
        var end = 1e6;
        while (end > 1e-12 && Works(end) < 0.9 * atStart)
        {
            end /= 4;
        }

        var area = 0.0;
        for (var start = 0.0; start == 0 || Works(start) * start > Precision * area; (start, end) = (end, 2 * end))
        {
            area += GaussKronrodRule.Integrate(
                Works,
                start,
                end,
                out _,
                out _,
                Precision,
                maximumDepth: Works(start) > 1e-6 * atStart ? 10 : 0,
                order: 15
            );
        }

        return new(area);
    }

    /// <summary>Whether any event reaches the top through an odd number of negations.</summary>
    private static bool Negates(GateGraph logic)
    {
        var reached = new bool[2 * logic.Nodes];
        reached[logic.Top] = true;
        for (var literal = reached.Length - 1; literal > GateGraph.True; literal--)
        {
            if (reached[literal] && literal >> 1 <= logic.Events && (literal & 1) == 1)
            {
                return true;
            }

            foreach (var input in reached[literal] ? logic[literal >> 1].Inputs : [])
            {
                reached[input ^ (literal & 1)] = true;
            }
        }

        return false;
    }
}
