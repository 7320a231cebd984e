using System.Numerics;
using System.Runtime.CompilerServices;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Bounds;

/// <summary>A <see cref="NodeTable"/> that knows the probability of each of its edges.</summary>
internal sealed class WeightedTable
{
    /// <summary>A collection waits until the table has grown this many times, so that it costs little.</summary>
    private const int GrowthBetweenCollections = 2;

    private readonly double[] _variables;
    private double[] _probabilities;
    private int _countToCollect;

    /// <param name="variables">The probability of the variable at each level.</param>
    public WeightedTable(double[] variables)
    {
        _variables = variables;
        Nodes = new NodeTable(variables.Length);
        _probabilities = new double[2 * Nodes.Capacity];
        _probabilities[GateGraph.True] = 1;
    }

    public NodeTable Nodes { get; }

    public int Levels => _variables.Length;

    public bool IsWorthCollecting => Nodes.Count >= _countToCollect;

    public double Probability(int edge) => _probabilities[edge];

    public double VariableProbability(int level) => _variables[level];

    /// <summary>Makes room for more nodes. Edges stay valid.</summary>
    public void Reserve(int more)
    {
        if (Nodes.Count + more > Nodes.Capacity)
        {
            Nodes.Resize((int)BitOperations.RoundUpToPowerOf2((uint)(Nodes.Count + more)));
            Array.Resize(ref _probabilities, 2 * Nodes.Capacity);
        }
    }

    /// <inheritdoc cref="NodeTable.Decision"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Decision(int level, int low, int high)
    {
        var newNode = Nodes.Count;
        var edge = Nodes.Decision(level, low, high);
        if (Nodes.Count > newNode)
        {
            Weigh(newNode);
        }

        return edge;
    }

    /// <summary>Drops the nodes that no root needs, and renumbers the roots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collect(Span<int> roots)
    {
        Nodes.Collect(roots);
        Nodes.Resize(Nodes.Capacity);
        for (var node = 1; node < Nodes.Count; node++)
        {
            Weigh(node);
        }

        // A collection also walks the roots and the empty part of the table.
        _countToCollect = Math.Max((GrowthBetweenCollections * Nodes.Count) + roots.Length, Nodes.Capacity / 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Weigh(int node)
    {
        var entry = Nodes[node];
        var yes = _variables[entry.Level];
        var no = 1 - yes;
        _probabilities[2 * node] = (yes * _probabilities[entry.High]) + (no * _probabilities[entry.Low]);
        _probabilities[(2 * node) + 1] = (yes * _probabilities[entry.High ^ 1]) + (no * _probabilities[entry.Low ^ 1]);
    }
}
