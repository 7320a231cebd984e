using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>The building of one module's diagram under one order of variables. It can be paused and taken up again.</summary>
internal sealed class ModuleBuild
{
    /// <summary>Below this size, growing costs less than losing the cached results in a collection.</summary>
    private const int MinCollected = 1 << 20;

    private readonly Schedule _schedule;
    private readonly NodeTable _table;
    private readonly int[] _order;
    private readonly int[] _edges;
    private readonly int[] _lastUse;
    private int _step;
    private long _workBeforeStep;
    private bool _collectedInThisStep;

    public ModuleBuild(GateGraph logic, int[] order)
    {
        _schedule = new Schedule(logic, order);
        _table = new NodeTable(order.Length);
        _order = order;
        _edges = new int[_schedule.FirstResult + _schedule.Steps];
        _lastUse = new int[_edges.Length];
        for (var step = 0; step < _schedule.Steps; step++)
        {
            _lastUse[_schedule.Left(step) >> 1] = _lastUse[_schedule.Right(step) >> 1] = step;
        }

        _lastUse[_schedule.Top >> 1] = int.MaxValue;
        for (var level = 0; level < order.Length; level++)
        {
            _edges[level + 1] = _table.Variable(level);
        }
    }

    /// <summary>The steps still to do, which are the same in number under any order.</summary>
    public int StepsLeft => _schedule.Steps - _step;

    public long Work => _table.Work;

    public int Capacity => _table.Capacity;

    /// <summary>Whether it cannot go on without a larger table than it was last allowed.</summary>
    public bool IsStuck { get; private set; }

    public void Run(long work, int mostNodes)
    {
        IsStuck = false;
        for (var limit = Work + work; StepsLeft > 0 && !IsStuck && Work <= limit; )
        {
            // A step that works long but makes few nodes has outgrown the cache, and would go on repeating itself.
            var canGrow = 2L * Capacity <= mostNodes;
            var patience = canGrow ? _workBeforeStep + (2L * Capacity) : long.MaxValue;
            var edge = _table.And(Edge(_schedule.Left(_step)), Edge(_schedule.Right(_step)), Math.Min(limit, patience));
            if (edge != NodeTable.Unfinished)
            {
                (_edges[_schedule.FirstResult + _step++], _workBeforeStep, _collectedInThisStep) = (edge, Work, false);
            }
            else if (_table.Count == Capacity)
            {
                MakeRoom(canGrow, mostNodes);
            }
            else if (Work > patience)
            {
                _table.Resize(2 * Capacity);
            }
        }
    }

    /// <summary>Adds the finished diagram to a larger one, and gives the literal of its root there.</summary>
    /// <param name="leaves">The literal there of each of the module's events.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int CopyTo(DiagramBuilder target, int[] leaves)
    {
        Collect();
        var literals = new int[_table.Count];
        target.Reserve(_table.Count);
        for (var i = 1; i < literals.Length; i++)
        {
            var node = _table[i];
            literals[i] = target.Add(
                leaves[_order[node.Level] - 1],
                literals[node.High >> 1] ^ (node.High & 1),
                literals[node.Low >> 1]
            );
        }

        var root = Edge(_schedule.Top);
        return literals[root >> 1] ^ (root & 1);
    }

    private void MakeRoom(bool canGrow, int mostNodes)
    {
        if (canGrow && (_collectedInThisStep || Capacity < MinCollected))
        {
            _table.Resize(4L * Capacity <= Math.Min(mostNodes, MinCollected) ? 4 * Capacity : 2 * Capacity);
        }
        else if (_collectedInThisStep)
        {
            IsStuck = true;
        }
        else
        {
            Collect();
            _collectedInThisStep = true;
            _table.Resize(canGrow && _table.Count > Capacity / 3 ? 2 * Capacity : Capacity);
        }
    }

    private void Collect()
    {
        for (var i = 0; i < _edges.Length; i++)
        {
            _edges[i] = _lastUse[i] < _step ? GateGraph.False : _edges[i];
        }

        _table.Collect(_edges);
    }

    private int Edge(int literal) => _edges[literal >> 1] ^ (literal & 1);
}
