using System.Numerics;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>The events below each node, as bit sets, and which of them an order has placed so far.</summary>
internal sealed class Supports
{
    private readonly ulong[][] _below;
    private readonly ulong[] _placed;
    private readonly int[] _sizes;

    public Supports(GateGraph logic)
    {
        _below = new ulong[logic.Nodes][];
        _placed = new ulong[(logic.Events / 64) + 1];
        _sizes = new int[logic.Nodes];
        for (var node = 1; node < logic.Nodes; node++)
        {
            var below = _below[node] = new ulong[_placed.Length];
            if (node <= logic.Events)
            {
                below[node / 64] = 1UL << node;
            }

            foreach (var input in logic[node].Inputs)
            {
                for (var word = 0; word < below.Length; word++)
                {
                    below[word] |= _below[input >> 1][word];
                }
            }

            _sizes[node] = (int)Unplaced(node);
        }
    }

    public void Reset() => Array.Clear(_placed);

    public void Place(int eventNode) => _placed[eventNode / 64] |= 1UL << eventNode;

    public int Size(int node) => _sizes[node];

    public double Unplaced(int node)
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
                sum += values[(64 * word) + BitOperations.TrailingZeroCount(bits)];
            }
        }

        return sum / Math.Max(1, Unplaced(node));
    }
}
