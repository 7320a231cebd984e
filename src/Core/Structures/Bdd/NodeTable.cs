using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Builds reduced ordered binary decision diagrams with negated (complement) edges.</summary>
/// <remarks>
/// An edge is twice a node, plus one when negated. Node 0 is false, a low edge is never negated, and a node always
/// comes after its children. A chained hash table keeps the nodes unique. AND is the only operation, so every gate
/// shares one cache of results. Most of the time goes on waiting for memory, so both hashes keep neighbours together.
/// </remarks>
internal sealed class NodeTable
{
    public const int Unfinished = -1;

    // These sizes are tuned for speed.
    private const int InitialNodesPerLevel = 4;
    private const int NodesPerCachedResult = 4;

    /// <summary>A small table caches one result for each node, up to this many. The value is tuned.</summary>
    private const int SmallCacheResults = 4096;

    /// <summary>When lookups take more probes than this on average, the hash windows widen.</summary>
    private const int ProbesPerLookup = 4;

    // A window has 2^bits buckets. A narrow one stays in the processor's cache. The first two values are tuned.
    private const int InitialWindowBits = 10;
    private const int WindowGrowthBits = 3;
    private const int MaxWindowBits = 30;

    private readonly Frame[] _frames;
    private Node[] _nodes = [];
    private int[] _buckets = [];
    private CachedResult[] _results = [];
    private int _windowBits = InitialWindowBits;
    private long _spareProbes;
    private int _pausedDepth;
    private int _pausedEdge;

    public NodeTable(int levels)
    {
        _frames = new Frame[levels + 1];
        Resize((int)BitOperations.RoundUpToPowerOf2((uint)(InitialNodesPerLevel * levels)));

        // The constant lies below every variable.
        _nodes[0].Level = int.MaxValue;
    }

    public int Count { get; private set; } = 1;

    public int Capacity => _nodes.Length;

    /// <summary>The steps taken so far. Unlike time, this measure is the same on every run.</summary>
    public long Work { get; private set; }

    public ref readonly Node this[int node] => ref _nodes[node];

    public int Variable(int level) => FindOrAdd(level, GateGraph.False, GateGraph.True);

    /// <summary>Gives the edge that chooses between two others by a variable. The table must have room.</summary>
    public int Decision(int level, int low, int high) => FindOrAdd(level, low, high);

    /// <summary>Computes the AND of two edges by Bryant's apply algorithm, on an explicit stack.</summary>
    /// <returns>
    /// <see cref="Unfinished"/> when the table is full or the work reaches its limit. The next call resumes from there.
    /// </returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int And(int f, int g, long workLimit)
    {
        var nodes = _nodes;
        var results = _results;
        var frames = _frames;
        var work = Work;
        var depth = _pausedDepth;
        _pausedDepth = 0;
        if (depth > 0)
        {
            // True AND an edge is that edge, so the loop hands the paused result to the frame that waits for it.
            f = GateGraph.True;
            g = _pausedEdge;
        }

        while (true)
        {
            // AND is commutative, so ordered operands let both orders share a cached result.
            var smaller = Math.Min(f, g);
            g = Math.Max(f, g);
            f = smaller;
            int edge;
            if (f <= GateGraph.True || f >> 1 == g >> 1)
            {
                // One operand is a constant, or both are the same node.
                edge = f == GateGraph.True || f == g ? g : GateGraph.False;
            }
            else
            {
                ref var cached = ref CacheSlot(results, f, g);
                var nodeF = nodes[f >> 1];
                var nodeG = nodes[g >> 1];
                if (cached.F != f || cached.G != g)
                {
                    // Go down the low side, and leave the high side on the stack.
                    ref var next = ref frames[depth];
                    depth++;
                    next.F = f;
                    next.G = g;
                    next.Level = Math.Min(nodeF.Level, nodeG.Level);
                    next.Low = Unfinished;
                    if (nodeF.Level <= nodeG.Level)
                    {
                        next.HighF = nodeF.High ^ (f & 1);
                        f = nodeF.Low ^ (f & 1);
                    }
                    else
                    {
                        next.HighF = f;
                    }

                    if (nodeG.Level <= nodeF.Level)
                    {
                        next.HighG = nodeG.High ^ (g & 1);
                        g = nodeG.Low ^ (g & 1);
                    }
                    else
                    {
                        next.HighG = g;
                    }

                    continue;
                }

                edge = cached.Edge;
            }

            // Hand the result up the stack, until a frame still needs its high side.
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

                if (Count == nodes.Length)
                {
                    return Pause(work, depth, edge);
                }

                work++;
                if (work > workLimit)
                {
                    return Pause(work, depth, edge);
                }

                edge = FindOrAdd(frame.Level, frame.Low, edge);
                CacheSlot(results, frame.F, frame.G) = new CachedResult(frame.F, frame.G, edge);
                depth--;
            }
        }
    }

    /// <summary>Drops the nodes that no root needs (mark and compact), and renumbers the roots.</summary>
    /// <remarks>It forgets a paused AND. <see cref="Resize"/> must follow before the table is used again.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collect(Span<int> roots)
    {
        var nodes = _nodes;

        // The buckets serve as scratch space: first for a mark on each live node, and then for its new edge.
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
                moved[nodes[node].Low >> 1] = 1;
                moved[nodes[node].High >> 1] = 1;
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
                moved[node] = 2 * kept;
                kept++;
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
            var oldResults = _results;
            Array.Resize(ref _nodes, capacity);
            _buckets = new int[capacity];
            var cacheSize = Math.Max(capacity / NodesPerCachedResult, Math.Min(capacity, SmallCacheResults));
            _results = new CachedResult[cacheSize];
            foreach (var result in oldResults)
            {
                CacheSlot(_results, result.F, result.G) = result;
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
    private static ulong Hash(int first, int second) =>
        ((uint)first * 0x9E3779B97F4A7C15) + ((uint)second * 0xC2B2AE3D27D4EB4F);

    /// <summary>Operands that differ only in their low four bits share a window of 64 slots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref CachedResult CacheSlot(CachedResult[] results, int f, int g)
    {
        var window = (int)(Hash(f >> 4, g >> 4) >> 33);
        var offset = (int)(Hash(f, g) >> 58);
        return ref results[(window + offset) & (results.Length - 1)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Pause(long work, int depth, int edge)
    {
        Work = work;
        _pausedDepth = depth;
        _pausedEdge = edge;
        return Unfinished;
    }

    /// <summary>A node's bucket lies in a window at its newer child, which was probably just used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int Bucket(int level, int low, int high)
    {
        var offset = (int)((Hash(low, high) + ((uint)level * 0xD6E8FEB86659FD93)) >> (64 - _windowBits));
        return ref _buckets[((Math.Max(low, high) >> 1) + offset) & (_buckets.Length - 1)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindOrAdd(int level, int low, int high)
    {
        if (low == high)
        {
            return low;
        }

        // A low edge is never negated, so its sign moves to the edge that is returned.
        var sign = low & 1;
        low ^= sign;
        high ^= sign;
        _spareProbes = Math.Min(_spareProbes + ProbesPerLookup, Capacity);
        if (_spareProbes < 0)
        {
            // Very many parents of a few children have crowded the windows.
            _windowBits = Math.Min(_windowBits + WindowGrowthBits, MaxWindowBits);
            Resize(Capacity);
        }

        var nodes = _nodes;
        ref var bucket = ref Bucket(level, low, high);

        // The newest node has no parents yet, so there is nothing to search for.
        var hasNewestChild = Math.Max(low, high) >> 1 == Count - 1;
        var node = hasNewestChild ? 0 : bucket;
        while (node != 0)
        {
            if (nodes[node].Low == low && nodes[node].High == high && nodes[node].Level == level)
            {
                return (2 * node) ^ sign;
            }

            node = nodes[node].Next;
            _spareProbes--;
        }

        nodes[Count] = new Node
        {
            Level = level,
            Low = low,
            High = high,
            Next = bucket,
        };
        bucket = Count;
        Count++;
        return (2 * bucket) ^ sign;
    }

    public struct Node
    {
        public int Level;
        public int Low;
        public int High;

        /// <summary>The next node in the same bucket, or 0 at the end.</summary>
        public int Next;
    }

    private readonly record struct CachedResult(int F, int G, int Edge);

    /// <summary>An AND of <see cref="F"/> and <see cref="G"/> that waits for the results of its two sides.</summary>
    private struct Frame
    {
        public int F;
        public int G;
        public int Level;

        /// <summary>The result of the low side, or <see cref="Unfinished"/>.</summary>
        public int Low;

        // These are the operands of the high side.
        public int HighF;
        public int HighG;
    }
}
