using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Bounds;

/// <summary>Computes a function just below or just above the AND of two diagrams.</summary>
/// <remarks>
/// This is the apply algorithm run breadth first, so that the probability of reaching a pair of nodes is known before
/// the pair is expanded. A pair that could change the result's probability by less than the cutoff, given the step's
/// weight, is not expanded. False takes its place in a lower function, and the rarer of its two nodes in an upper one.
/// Probabilities only choose where that happens: false implies any AND, and an AND implies each of its operands.
/// </remarks>
internal sealed class TruncatedAnd(WeightedTable table, double cutoff, long maxWork, int maxNodes)
{
    /// <summary>An odd factor keeps keys distinct, and spreads neighbouring edges over the dictionary.</summary>
    private const ulong KeyFactor = 0x9E3779B97F4A7C15;

    // The array doubles when it is full, so any small number would do.
    private const int InitialPairs = 64;

    private readonly Dictionary<ulong, int> _waitingPairs = [];
    private readonly PriorityQueue<int, int> _waitingLevels = new();

    /// <summary>For each level, the first of its waiting pairs. Pairs are counted from 1, so 0 ends a list.</summary>
    private readonly int[] _firstAtLevel = new int[table.Levels];
    private readonly List<int> _expanded = [];
    private Pair[] _pairs = new Pair[InitialPairs];
    private int _pairCount;

    /// <summary>The operations and the pairs so far.</summary>
    public long Work { get; private set; }

    /// <summary>Whether the last operation left nothing out.</summary>
    public bool WasExact { get; private set; }

    /// <returns>An edge that implies the AND, or null once the work or the nodes are used up.</returns>
    public int? Below(int f, int g, double weight) => Apply(f, g, weight, isUpper: false);

    /// <returns>An edge that the AND implies, or null once the work or the nodes are used up.</returns>
    public int? Above(int f, int g, double weight) => Apply(f, g, weight, isUpper: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong KeyOf(int f, int g) => (((ulong)f << 32) | (uint)g) * KeyFactor;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int? Apply(int f, int g, double weight, bool isUpper)
    {
        Work++;
        WasExact = true;
        _pairCount = 0;
        _expanded.Clear();
        var root = Request(f, g, reach: weight);
        while (_waitingLevels.TryDequeue(out var level, out _))
        {
            for (var pair = _firstAtLevel[level]; pair != 0; pair = _pairs[pair].Next)
            {
                Visit(pair, isUpper);
            }

            _firstAtLevel[level] = 0;
            if (Work > maxWork || table.Nodes.Count + _pairCount > maxNodes)
            {
                return null;
            }
        }

        table.Reserve(_expanded.Count);
        for (var i = _expanded.Count - 1; i >= 0; i--)
        {
            ref var pair = ref _pairs[_expanded[i]];
            pair.Edge = table.Decision(pair.Level, EdgeOf(pair.Low), EdgeOf(pair.High));
        }

        return EdgeOf(root);
    }

    /// <summary>Expands a pair, or puts a simpler function in its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int index, bool isUpper)
    {
        var pair = _pairs[index];
        _waitingPairs.Remove(KeyOf(pair.F, pair.G));

        // Comparing both ways round tells probabilities near 1 apart as well as those near 0.
        var isFRarer =
            table.Probability(pair.F) * table.Probability(pair.G ^ 1)
            <= table.Probability(pair.G) * table.Probability(pair.F ^ 1);
        var rarer = isFRarer ? pair.F : pair.G;
        var other = isFRarer ? pair.G : pair.F;
        var maxError = isUpper
            ? Math.Min(table.Probability(rarer), table.Probability(other ^ 1))
            : table.Probability(rarer);
        if (pair.Reach * maxError < cutoff)
        {
            _pairs[index].Edge = isUpper ? rarer : GateGraph.False;
            WasExact = false;
            return;
        }

        var yes = table.VariableProbability(pair.Level);
        var (lowF, highF) = Branches(pair.F, pair.Level);
        var (lowG, highG) = Branches(pair.G, pair.Level);
        var low = Request(lowF, lowG, pair.Reach * (1 - yes));
        var high = Request(highF, highG, pair.Reach * yes);
        _pairs[index].Low = low;
        _pairs[index].High = high;
        _expanded.Add(index);
    }

    /// <returns>The edge of the AND if it is plain, and otherwise the negated number of the pair that waits.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Request(int first, int second, double reach)
    {
        var f = Math.Min(first, second);
        var g = Math.Max(first, second);
        if (f <= GateGraph.True || f >> 1 == g >> 1)
        {
            return f == GateGraph.True || f == g ? g : GateGraph.False;
        }

        ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(_waitingPairs, KeyOf(f, g), out var exists);
        if (!exists)
        {
            index = AddPair(f, g);
        }

        _pairs[index].Reach += reach;
        return -index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddPair(int f, int g)
    {
        Work++;
        _pairCount++;
        if (_pairCount == _pairs.Length)
        {
            Array.Resize(ref _pairs, 2 * _pairCount);
        }

        var level = Math.Min(table.Nodes[f >> 1].Level, table.Nodes[g >> 1].Level);
        if (_firstAtLevel[level] == 0)
        {
            _waitingLevels.Enqueue(level, level);
        }

        _pairs[_pairCount] = new Pair
        {
            F = f,
            G = g,
            Level = level,
            Next = _firstAtLevel[level],
        };
        _firstAtLevel[level] = _pairCount;
        return _pairCount;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Low, int High) Branches(int edge, int level)
    {
        var node = table.Nodes[edge >> 1];
        return node.Level == level ? (node.Low ^ (edge & 1), node.High ^ (edge & 1)) : (edge, edge);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int EdgeOf(int request) => request < 0 ? _pairs[-request].Edge : request;

    /// <summary>The AND of the edges <see cref="F"/> and <see cref="G"/>.</summary>
    private struct Pair
    {
        public int F;
        public int G;
        public int Level;

        /// <summary>The next pair that waits at the same level.</summary>
        public int Next;

        /// <summary>The probability that the variables above lead to this pair, times the step's weight.</summary>
        public double Reach;

        // These are the requests for its two sides.
        public int Low;
        public int High;

        /// <summary>The result, once it is known.</summary>
        public int Edge;
    }
}
