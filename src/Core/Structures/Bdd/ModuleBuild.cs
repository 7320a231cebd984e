namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Builds one module's diagram under one variable order. The build can be paused and resumed.</summary>
/// <remarks>
/// It runs the steps of a <see cref="AndSchedule"/> in a <see cref="NodeTable"/>. When the table is full, it grows the
/// table or collects the nodes that no later step needs.
/// </remarks>
internal sealed class ModuleBuild
{
    /// <summary>Below this size, growing costs less than losing the cached results in a collection.</summary>
    private const int MinNodesToCollect = 1 << 20;

    /// <summary>A small table grows by this factor, and a large one doubles. The value is tuned.</summary>
    private const int SmallTableGrowthFactor = 4;

    /// <summary>The table grows if more than one node in this many survives a collection. The value is tuned.</summary>
    private const int MinCapacityPerSurvivor = 3;

    /// <summary>A step that does more work than this for each node of capacity has outgrown the cache.</summary>
    private const long MaxStepWorkPerNode = 2;

    private readonly AndSchedule _schedule;
    private readonly NodeTable _table;
    private readonly int[] _order;

    // For each node of the schedule, these hold its edge in the table and the last step that reads it.
    private readonly int[] _edges;
    private readonly int[] _lastUse;
    private int _step;
    private long _workBeforeStep;
    private bool _collectedInThisStep;

    public ModuleBuild(GateGraph graph, int[] order)
    {
        _schedule = new AndSchedule(graph, order);
        _table = new NodeTable(order.Length);
        _order = order;
        _edges = new int[_schedule.FirstResult + _schedule.Steps];
        _lastUse = _schedule.LastUses();
        for (var level = 0; level < order.Length; level++)
        {
            _edges[level + 1] = _table.Variable(level);
        }
    }

    /// <summary>The steps still to do. Every variable order has the same number of steps in all.</summary>
    public int StepsLeft => _schedule.Steps - _step;

    public long Work => _table.Work;

    public int Capacity => _table.Capacity;

    /// <summary>Whether the build needs a larger table than its last run allowed.</summary>
    public bool IsStuck { get; private set; }

    /// <summary>Builds until the diagram is done, the work is used up, or the build is stuck.</summary>
    public void Run(long work, int maxNodes)
    {
        IsStuck = false;
        var workLimit = Work + work;
        while (StepsLeft > 0 && !IsStuck && Work <= workLimit)
        {
            // A step that works long but makes few nodes has outgrown the cache, and would go on repeating itself.
            var canGrow = 2L * Capacity <= maxNodes;
            var growAtWork = canGrow ? _workBeforeStep + (MaxStepWorkPerNode * Capacity) : long.MaxValue;
            var left = Edge(_schedule.Left(_step));
            var right = Edge(_schedule.Right(_step));
            var edge = _table.And(left, right, Math.Min(workLimit, growAtWork));
            if (edge != NodeTable.Unfinished)
            {
                FinishStep(edge);
            }
            else if (_table.Count == Capacity)
            {
                MakeRoom(canGrow, maxNodes);
            }
            else if (Work > growAtWork)
            {
                _table.Resize(2 * Capacity);
            }
        }
    }

    /// <summary>Adds the finished diagram to a larger one, and gives the literal of its root there.</summary>
    /// <param name="leaves">For each of the module's events, its literal in the larger diagram.</param>
    public int CopyTo(DiagramBuilder target, int[] leaves)
    {
        Collect();
        var literals = target.AddAll(_table, _order, leaves);
        var root = Edge(_schedule.Top);
        return literals[root >> 1] ^ (root & 1);
    }

    private void FinishStep(int edge)
    {
        _edges[_schedule.FirstResult + _step] = edge;
        _step++;
        _workBeforeStep = Work;
        _collectedInThisStep = false;
    }

    private void MakeRoom(bool canGrow, int maxNodes)
    {
        if (canGrow && (_collectedInThisStep || Capacity < MinNodesToCollect))
        {
            var staysSmall = (long)SmallTableGrowthFactor * Capacity <= Math.Min(maxNodes, MinNodesToCollect);
            _table.Resize(staysSmall ? SmallTableGrowthFactor * Capacity : 2 * Capacity);
            return;
        }

        if (_collectedInThisStep)
        {
            IsStuck = true;
            return;
        }

        Collect();
        _collectedInThisStep = true;
        var isStillCrowded = _table.Count > Capacity / MinCapacityPerSurvivor;
        _table.Resize(canGrow && isStillCrowded ? 2 * Capacity : Capacity);
    }

    private void Collect()
    {
        for (var i = 0; i < _edges.Length; i++)
        {
            if (_lastUse[i] < _step)
            {
                _edges[i] = GateGraph.False;
            }
        }

        _table.Collect(_edges);
    }

    private int Edge(int literal) => _edges[literal >> 1] ^ (literal & 1);
}
