using System.Buffers;
using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>One node of a binary decision diagram. Its three parts are literals of earlier nodes.</summary>
/// <param name="If">The event or independent module that the node tests.</param>
internal readonly record struct BddNode(int If, int Then, int Else);

/// <summary>A compiled Boolean function: the binary decision diagrams of all its modules in one array.</summary>
/// <remarks>
/// The array holds children before parents and never changes. Literals are numbered as in <see cref="GateGraph"/>. A
/// forward pass gives each literal its own probability, as a sum of products with no subtraction, so that a probability
/// and its complement both keep their digits. A backward pass (reverse-mode differentiation) gives the derivatives.
/// </remarks>
internal sealed class Diagram(int events, BddNode[] decisions, int decisionCount, int top)
{
    /// <summary>A larger work area is rented, so that evaluation takes at most 4 KB of stack.</summary>
    private const int MaxDoublesOnStack = 512;

    public int Events => events;

    public ReadOnlySpan<BddNode> Decisions => decisions.AsSpan(0, decisionCount);

    /// <summary>The literal that the diagram stands for.</summary>
    public int Top => top;

    /// <summary>The number of nodes: the constant, the events and the decisions.</summary>
    public int Nodes => 1 + events + decisionCount;

    public double Probability(ReadOnlySpan<double> eventProbability) => Evaluate(eventProbability, []).True;

    /// <summary>The probabilities that the function is true and false.</summary>
    /// <param name="slopes">Unless empty, receives the derivative of P(true) by each event's probability.</param>
    public (double True, double False) Evaluate(ReadOnlySpan<double> eventProbability, Span<double> slopes)
    {
        // The work area holds a probability for each literal and then, if wanted, a slope for each node.
        var length = (slopes.IsEmpty ? 2 : 3) * Nodes;
        var rented = length > MaxDoublesOnStack ? ArrayPool<double>.Shared.Rent(length) : null;
        var work = rented is null ? stackalloc double[length] : rented.AsSpan(0, length);
        Forward(eventProbability, work);
        if (!slopes.IsEmpty)
        {
            Backward(work, work[(2 * Nodes)..]);
            work.Slice((2 * Nodes) + 1, events).CopyTo(slopes);
        }

        var result = (True: Math.Min(work[top], 1), False: Math.Min(work[top ^ 1], 1));
        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(ReadOnlySpan<double> eventProbability, Span<double> probabilities)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(eventProbability.Length, events);
        probabilities[GateGraph.False] = 0;
        probabilities[GateGraph.True] = 1;
        var literal = GateGraph.Event(0);
        foreach (var probability in eventProbability)
        {
            probabilities[literal] = probability;
            probabilities[literal + 1] = 1 - probability;
            literal += 2;
        }

        foreach (var (test, then, otherwise) in Decisions)
        {
            var yes = probabilities[test];
            var no = probabilities[test ^ 1];
            probabilities[literal] = (yes * probabilities[then]) + (no * probabilities[otherwise]);
            probabilities[literal + 1] = (yes * probabilities[then ^ 1]) + (no * probabilities[otherwise ^ 1]);
            literal += 2;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(ReadOnlySpan<double> probabilities, Span<double> slope)
    {
        static double Sign(int literal) => 1 - (2 * (literal & 1));

        slope.Clear();
        slope[top >> 1] = Sign(top);
        for (var i = decisionCount - 1; i >= 0; i--)
        {
            var (test, then, otherwise) = decisions[i];
            var nodeSlope = slope[1 + events + i];

            // Subtracting the smaller pair of probabilities loses fewer digits.
            var gain =
                probabilities[then] + probabilities[otherwise] <= 1
                    ? probabilities[then] - probabilities[otherwise]
                    : probabilities[otherwise ^ 1] - probabilities[then ^ 1];
            slope[test >> 1] += nodeSlope * gain * Sign(test);
            slope[then >> 1] += nodeSlope * probabilities[test] * Sign(then);
            slope[otherwise >> 1] += nodeSlope * probabilities[test ^ 1] * Sign(otherwise);
        }
    }
}
