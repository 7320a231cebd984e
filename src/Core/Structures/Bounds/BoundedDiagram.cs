using System.Runtime.CompilerServices;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Bounds;

/// <summary>A diagram whose last event is unknown, and which so gives bounds on a probability.</summary>
/// <remarks>
/// A module that was not solved is a decision on the unknown event, between a function that implies the module and one
/// that the module implies. That holds for every state of the events, so the bounds hold for any probabilities.
/// </remarks>
/// <param name="unions">One for each truncated module, in the order of their literals.</param>
internal sealed class BoundedDiagram(Diagram diagram, IReadOnlyList<UnionBound> unions)
{
    /// <summary>
    /// An event and the module above it each add a few roundings of 1.1e-16 to the relative error of a sum of products.
    /// </summary>
    private const double MaxRoundingErrorPerEvent = 2e-15;

    /// <summary>Bounds the probabilities that the system has failed, and that it works.</summary>
    public (ProbabilityBounds True, ProbabilityBounds False) Evaluate(EventChances chances)
    {
        var literals = new ProbabilityBounds[2 * diagram.Nodes];
        var isTrue = ProbabilityBounds.Exactly(0);
        var isFalse = ProbabilityBounds.Exactly(0);
        var totalWeight = 0.0;
        var cases = 0;

        // The events are only independent within one case of the shared spares.
        foreach (var (weight, events) in chances.Joint.Cases(chances.Events))
        {
            Forward(events, literals);
            isTrue = AddWeighted(isTrue, weight, literals[diagram.Top]);
            isFalse = AddWeighted(isFalse, weight, literals[diagram.Top ^ 1]);
            totalWeight += weight;
            cases++;
        }

        var error = MaxRoundingErrorPerEvent * (diagram.Events + cases);
        return (Widen(isTrue), Widen(isFalse));

        ProbabilityBounds Widen(ProbabilityBounds sum) =>
            new(sum.Lower / totalWeight * (1 - error), Math.Min(1, sum.Upper / totalWeight * (1 + error)));
    }

    /// <summary>Bounds the probability of every literal, for independent events.</summary>
    public ProbabilityBounds[] EvaluateLiterals(double[] events)
    {
        var literals = new ProbabilityBounds[2 * diagram.Nodes];
        Forward(events, literals);
        return literals;
    }

    private static ProbabilityBounds AddWeighted(ProbabilityBounds sum, double weight, ProbabilityBounds term) =>
        new(sum.Lower + (weight * term.Lower), sum.Upper + (weight * term.Upper));

    /// <summary>A decision is linear in its test's probability, so its extremes lie at that one's bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ProbabilityBounds Decide(
        ProbabilityBounds yes,
        ProbabilityBounds no,
        ProbabilityBounds then,
        ProbabilityBounds otherwise
    )
    {
        var lower = Math.Min(
            (yes.Lower * then.Lower) + (no.Upper * otherwise.Lower),
            (yes.Upper * then.Lower) + (no.Lower * otherwise.Lower)
        );
        var upper = Math.Max(
            (yes.Lower * then.Upper) + (no.Upper * otherwise.Upper),
            (yes.Upper * then.Upper) + (no.Lower * otherwise.Upper)
        );
        return new ProbabilityBounds(lower, upper);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(double[] events, ProbabilityBounds[] literals)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(events.Length, diagram.Events - 1);
        literals[GateGraph.False] = ProbabilityBounds.Exactly(0);
        literals[GateGraph.True] = ProbabilityBounds.Exactly(1);
        var literal = GateGraph.Event(0);
        foreach (var probability in events)
        {
            literals[literal] = ProbabilityBounds.Exactly(probability);
            literals[literal + 1] = ProbabilityBounds.Exactly(1 - probability);
            literal += 2;
        }

        var unknown = new ProbabilityBounds(0, 1);
        literals[literal] = unknown;
        literals[literal + 1] = unknown;
        literal += 2;
        var nextUnion = 0;
        foreach (var (test, then, otherwise) in diagram.Decisions)
        {
            var yes = literals[test];
            var no = literals[test ^ 1];
            literals[literal] = Decide(yes, no, literals[then], literals[otherwise]);
            literals[literal + 1] = Decide(yes, no, literals[then ^ 1], literals[otherwise ^ 1]);
            if (nextUnion < unions.Count && unions[nextUnion].Literal >> 1 == literal >> 1)
            {
                unions[nextUnion].Narrow(literals);
                nextUnion++;
            }

            literal += 2;
        }
    }
}
