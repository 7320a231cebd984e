using System.Numerics;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Holds each node's support, which is the set of events below it, as a bit set.</summary>
/// <remarks>It also tracks which events a variable order has placed so far.</remarks>
internal sealed class Supports
{
    private const int BitsPerWord = 64;

    private readonly ulong[][] _below;
    private readonly ulong[] _placed;
    private readonly int[] _sizes;

    public Supports(GateGraph graph)
    {
        _below = new ulong[graph.Nodes][];
        _placed = new ulong[(graph.Events / BitsPerWord) + 1];
        _sizes = new int[graph.Nodes];
        for (var node = 1; node < graph.Nodes; node++)
        {
            var below = new ulong[_placed.Length];
            _below[node] = below;
            if (node <= graph.Events)
            {
                below[node / BitsPerWord] = Bit(node);
            }

            foreach (var input in graph[node].Inputs)
            {
                for (var word = 0; word < below.Length; word++)
                {
                    below[word] |= _below[input >> 1][word];
                }
            }

            _sizes[node] = (int)CountUnplaced(node);
        }
    }

    public void Reset() => Array.Clear(_placed);

    public void Place(int eventNode) => _placed[eventNode / BitsPerWord] |= Bit(eventNode);

    public int Size(int node) => _sizes[node];

    public double CountUnplaced(int node)
    {
        var count = 0;
        for (var word = 0; word < _placed.Length; word++)
        {
            count += BitOperations.PopCount(_below[node][word] & ~_placed[word]);
        }

        return count;
    }

    public double MeanOverUnplaced(int node, double[] values)
    {
        var sum = 0.0;
        for (var word = 0; word < _placed.Length; word++)
        {
            for (var bits = _below[node][word] & ~_placed[word]; bits != 0; bits &= bits - 1)
            {
                sum += values[(BitsPerWord * word) + BitOperations.TrailingZeroCount(bits)];
            }
        }

        return sum / Math.Max(1, CountUnplaced(node));
    }

    // C# takes the count of a shift modulo 64, which gives the place within the word.
    private static ulong Bit(int eventNode) => 1UL << eventNode;
}
