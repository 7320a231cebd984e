using System.Buffers;
using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>One node of a diagram: three literals of earlier nodes. <paramref name="If"/> is an event or an independent module.</summary>
internal readonly record struct BddNode(int If, int Then, int Else);

/// <summary>A compiled function: the decision diagrams of all its modules in one array, children first. It never changes.</summary>
/// <remarks>
/// Literals are numbered as in <see cref="GateGraph"/>. Each literal has its own probability, a sum of products with no subtraction,
/// so both a probability and its complement keep their digits.
/// </remarks>
internal sealed class Diagram(int events, BddNode[] decisions, int count, int top)
{
    private const int MaxOnStack = 512;

    public int Events => events;

    public ReadOnlySpan<BddNode> Decisions => decisions.AsSpan(0, count);

    public int Top => top;

    public int Nodes => 1 + events + count;

    public double Probability(ReadOnlySpan<double> eventProbability) => Evaluate(eventProbability, []).True;

    /// <summary>The probabilities that the function is true and false.</summary>
    /// <param name="slopes">Unless empty, receives the derivative of the first by each event's probability.</param>
    public (double True, double False) Evaluate(ReadOnlySpan<double> eventProbability, Span<double> slopes)
    {
        var length = (slopes.IsEmpty ? 2 : 3) * Nodes;
        var rented = length > MaxOnStack ? ArrayPool<double>.Shared.Rent(length) : null;
        var work = rented is null ? stackalloc double[length] : rented.AsSpan(0, length);
        Forward(eventProbability, work);
        if (!slopes.IsEmpty)
        {
            Backward(work, work[(2 * Nodes)..]);
            work.Slice((2 * Nodes) + 1, events).CopyTo(slopes);
        }

        var result = (Math.Min(work[top], 1), Math.Min(work[top ^ 1], 1));
        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(ReadOnlySpan<double> eventProbability, Span<double> p)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(eventProbability.Length, events);
        (p[GateGraph.False], p[GateGraph.True]) = (0, 1);
        var at = 2;
        foreach (var probability in eventProbability)
        {
            p[at++] = probability;
            p[at++] = 1 - probability;
        }

        foreach (var (test, then, otherwise) in Decisions)
        {
            var yes = p[test];
            var no = p[test ^ 1];
            p[at++] = (yes * p[then]) + (no * p[otherwise]);
            p[at++] = (yes * p[then ^ 1]) + (no * p[otherwise ^ 1]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(ReadOnlySpan<double> p, Span<double> slope)
    {
        static double Sign(int literal) => 1 - (2 * (literal & 1));

        slope.Clear();
        slope[top >> 1] = Sign(top);
        for (var i = count - 1; i >= 0; i--)
        {
            var (test, then, otherwise) = decisions[i];
            var own = slope[1 + events + i];

            // Subtract on the side where the probabilities are small.
            var gain = p[then] + p[otherwise] <= 1 ? p[then] - p[otherwise] : p[otherwise ^ 1] - p[then ^ 1];
            slope[test >> 1] += own * gain * Sign(test);
            slope[then >> 1] += own * p[test] * Sign(then);
            slope[otherwise >> 1] += own * p[test ^ 1] * Sign(otherwise);
        }
    }
}
