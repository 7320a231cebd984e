using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Collects the decision nodes of all modules into one <see cref="Diagram"/>.</summary>
internal sealed class DiagramBuilder(int events)
{
    private BddNode[] _decisions = [];

    public int Count { get; private set; }

    /// <summary>Makes room for more nodes. It must come before <see cref="Add"/>.</summary>
    public void Reserve(int more)
    {
        if (Count + more > _decisions.Length)
        {
            Array.Resize(ref _decisions, Math.Max(Count + more + events, 2 * Count));
        }
    }

    /// <returns>The new decision's literal.</returns>
    public int Add(int test, int then, int otherwise)
    {
        _decisions[Count] = new BddNode(test, then, otherwise);
        Count++;
        return 2 * (events + Count);
    }

    /// <summary>Adds every node of a module's table, and gives the literal of each.</summary>
    /// <param name="order">The module's event nodes, by level.</param>
    /// <param name="leaves">For each of the module's events, its literal here.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] AddAll(NodeTable table, int[] order, int[] leaves)
    {
        var literals = new int[table.Count];
        Reserve(table.Count);
        for (var i = 1; i < literals.Length; i++)
        {
            var node = table[i];
            var test = leaves[order[node.Level] - 1];
            var then = literals[node.High >> 1] ^ (node.High & 1);
            var otherwise = literals[node.Low >> 1];
            literals[i] = Add(test, then, otherwise);
        }

        return literals;
    }

    public Diagram Finish(int top) => new(events, _decisions, Count, top);
}
