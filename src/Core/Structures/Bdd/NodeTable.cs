using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Builds reduced ordered decision diagrams with negated edges. An edge is twice a node, plus one when negated.</summary>
/// <remarks>
/// AND is the only operation, so every gate shares one cache of results. Node 0 is false, a low edge is never negated,
/// and a node always comes after its children. Time goes mostly on waiting for memory, so both hashes keep neighbours together.
/// </remarks>
internal sealed class NodeTable
{
    public const int Unfinished = -1;

    private const int NodesPerResult = 4;
    private const int ProbesPerLookup = 4;

    private readonly Frame[] _frames;
    private Node[] _nodes = [];
    private int[] _buckets = [];
    private Result[] _results = [];
    private int _windowBits = 10;
    private long _spareProbes;
    private int _pausedDepth;
    private int _pausedEdge;

    public NodeTable(int levels)
    {
        _frames = new Frame[levels + 1];
        Resize((int)BitOperations.RoundUpToPowerOf2((uint)(4 * levels)));
        _nodes[0].Level = int.MaxValue;
    }

    public int Count { get; private set; } = 1;

    public int Capacity => _nodes.Length;

    /// <summary>The steps taken so far: a measure of time that is the same on every run.</summary>
    public long Work { get; private set; }

    public ref readonly Node this[int node] => ref _nodes[node];

    public int Variable(int level) => Make(level, GateGraph.False, GateGraph.True);

    /// <returns><see cref="Unfinished"/> when the table is full or the work reaches its limit. The next call then goes on from there.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int And(int f, int g, long workLimit)
    {
        var nodes = _nodes;
        var results = _results;
        var frames = _frames;
        var work = Work;
        var depth = _pausedDepth;
        (f, g, _pausedDepth) = depth > 0 ? (GateGraph.True, _pausedEdge, 0) : (f, g, 0);
        while (true)
        {
            (f, g) = (Math.Min(f, g), Math.Max(f, g));
            int edge;
            if (f <= GateGraph.True || f >> 1 == g >> 1)
            {
                edge = f == GateGraph.True || f == g ? g : GateGraph.False;
            }
            else
            {
                ref var known = ref Slot(results, f, g);
                var a = nodes[f >> 1];
                var b = nodes[g >> 1];
                if (known.F != f || known.G != g)
                {
                    // Go down the low side, and leave the high side on the stack.
                    ref var next = ref frames[depth++];
                    next.F = f;
                    next.G = g;
                    next.Level = Math.Min(a.Level, b.Level);
                    next.Low = Unfinished;
                    (next.HighF, f) = a.Level <= b.Level ? (a.High ^ (f & 1), a.Low ^ (f & 1)) : (f, f);
                    (next.HighG, g) = b.Level <= a.Level ? (b.High ^ (g & 1), b.Low ^ (g & 1)) : (g, g);
                    continue;
                }

                edge = known.Edge;
            }

            while (true)
            {
                if (depth == 0)
                {
                    Work = work;
                    return edge;
                }

                ref var frame = ref frames[depth - 1];
                if (frame.Low == Unfinished)
                {
                    frame.Low = edge;
                    f = frame.HighF;
                    g = frame.HighG;
                    break;
                }

                if (Count == nodes.Length || ++work > workLimit)
                {
                    Work = work;
                    _pausedDepth = depth;
                    _pausedEdge = edge;
                    return Unfinished;
                }

                edge = Make(frame.Level, frame.Low, edge);
                Slot(results, frame.F, frame.G) = new Result(frame.F, frame.G, edge);
                depth--;
            }
        }
    }

    /// <summary>Drops the nodes that no root needs, renumbers the roots and forgets a paused AND. <see cref="Resize"/> must follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collect(Span<int> roots)
    {
        var nodes = _nodes;
        var moved = _buckets;
        Array.Clear(moved);
        foreach (var root in roots)
        {
            moved[root >> 1] = 1;
        }

        for (var node = Count - 1; node > 0; node--)
        {
            if (moved[node] != 0)
            {
                moved[nodes[node].Low >> 1] = moved[nodes[node].High >> 1] = 1;
            }
        }

        var kept = 1;
        moved[0] = 0;
        for (var node = 1; node < Count; node++)
        {
            if (moved[node] != 0)
            {
                var old = nodes[node];
                nodes[kept] = old with { Low = moved[old.Low >> 1], High = moved[old.High >> 1] | (old.High & 1) };
                moved[node] = 2 * kept++;
            }
        }

        foreach (ref var root in roots)
        {
            root = moved[root >> 1] | (root & 1);
        }

        Count = kept;
        _pausedDepth = 0;
        Array.Clear(_results);
    }

    /// <summary>Makes the table ready for use after <see cref="Collect"/>, or larger at any time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Resize(int capacity)
    {
        if (capacity == Capacity)
        {
            Array.Clear(_buckets);
        }
        else
        {
            var known = _results;
            Array.Resize(ref _nodes, capacity);
            _buckets = new int[capacity];
            _results = new Result[Math.Max(capacity / NodesPerResult, Math.Min(capacity, 4096))];
            foreach (var result in known)
            {
                Slot(_results, result.F, result.G) = result;
            }
        }

        _spareProbes = capacity;
        for (var node = 1; node < Count; node++)
        {
            ref var entry = ref _nodes[node];
            ref var bucket = ref Bucket(entry.Level, entry.Low, entry.High);
            entry.Next = bucket;
            bucket = node;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(int a, int b) => ((uint)a * 0x9E3779B97F4A7C15) + ((uint)b * 0xC2B2AE3D27D4EB4F);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Result Slot(Result[] results, int f, int g) =>
        ref results[((int)(Mix(f >> 4, g >> 4) >> 33) + (int)(Mix(f, g) >> 58)) & (results.Length - 1)];

    /// <summary>A node's bucket lies in a window at its younger child, which was probably just in use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int Bucket(int level, int low, int high)
    {
        var offset = (int)((Mix(low, high) + ((uint)level * 0xD6E8FEB86659FD93)) >> (64 - _windowBits));
        return ref _buckets[((Math.Max(low, high) >> 1) + offset) & (_buckets.Length - 1)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Make(int level, int low, int high)
    {
        if (low == high)
        {
            return low;
        }

        var sign = low & 1;
        low = low ^ sign;
        high = high ^ sign;
        if ((_spareProbes = Math.Min(_spareProbes + ProbesPerLookup, Capacity)) < 0)
        {
            // Very many parents of a few children have crowded the windows.
            _windowBits = Math.Min(_windowBits + 3, 30);
            Resize(Capacity);
        }

        // The newest node has no parents yet, so there is nothing to search for.
        var nodes = _nodes;
        ref var bucket = ref Bucket(level, low, high);
        for (
            var node = Math.Max(low, high) >> 1 == Count - 1 ? 0 : bucket;
            node != 0;
            node = nodes[node].Next, _spareProbes--
        )
        {
            if (nodes[node].Low == low && nodes[node].High == high && nodes[node].Level == level)
            {
                return (2 * node) ^ sign;
            }
        }

        nodes[Count] = new Node
        {
            Level = level,
            Low = low,
            High = high,
            Next = bucket,
        };
        bucket = Count++;
        return (2 * bucket) ^ sign;
    }

    public struct Node
    {
        public int Level,
            Low,
            High,
            Next;
    }

    private readonly record struct Result(int F, int G, int Edge);

    private struct Frame
    {
        public int F,
            G,
            Level,
            Low,
            HighF,
            HighG;
    }
}
