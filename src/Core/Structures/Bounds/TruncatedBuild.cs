using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Bounds;

/// <summary>Builds two diagrams that enclose a module, under one variable order and one cutoff.</summary>
/// <remarks>
/// Every step of the <see cref="AndSchedule"/> gets a lower function, which implies it, and an upper one, which it
/// implies. AND keeps that order and NOT reverses it, and every gate is made of those two.
/// </remarks>
internal sealed class TruncatedBuild
{
    private readonly AndSchedule _schedule;
    private readonly WeightedTable _table;
    private readonly int[] _order;
    private readonly double[] _weights;
    private readonly double _cutoff;

    /// <summary>
    /// For each literal of the schedule, the edge of its lower function. The upper function of a literal is the
    /// negation of the lower function of its negation.
    /// </summary>
    private readonly int[] _lowerEdges;

    public TruncatedBuild(GateGraph graph, int[] order, double[] events, double cutoff)
    {
        _schedule = new AndSchedule(graph, order);
        var variables = Array.ConvertAll(order, node => events[node - 1]);
        _table = new WeightedTable(variables);
        _weights = StepWeights.Of(_schedule, variables);
        _order = order;
        _cutoff = cutoff;
        _lowerEdges = new int[2 * (_schedule.FirstResult + _schedule.Steps)];
        _lowerEdges[GateGraph.True] = GateGraph.True;
        for (var level = 0; level < order.Length; level++)
        {
            var variable = _table.Decision(level, GateGraph.False, GateGraph.True);
            Set(GateGraph.Event(level), lower: variable, upper: variable);
        }
    }

    public long Work { get; private set; }

    /// <summary>The upper bound of the module's probability or of its complement, whichever is smaller.</summary>
    public double SmallerUpperBound => _table.Probability(Upper(RarerTop));

    /// <summary>The distance between the module's bounds.</summary>
    public double Gap => SmallerUpperBound - _table.Probability(Lower(RarerTop));

    /// <summary>The top or its negation. Small probabilities keep their digits when they are subtracted.</summary>
    private int RarerTop =>
        _table.Probability(Upper(_schedule.Top)) <= _table.Probability(Upper(_schedule.Top ^ 1))
            ? _schedule.Top
            : _schedule.Top ^ 1;

    /// <returns>Whether it finished within the work and the nodes allowed.</returns>
    public bool Run(long maxWork, int maxNodes, CancellationToken stop)
    {
        var lastUse = _schedule.LastUses();
        foreach (var term in TermsOfTop())
        {
            lastUse[term >> 1] = int.MaxValue;
        }

        var and = new TruncatedAnd(_table, _cutoff, maxWork, maxNodes);
        for (var step = 0; step < _schedule.Steps; step++)
        {
            stop.ThrowIfCancellationRequested();
            if (_table.IsWorthCollecting)
            {
                Collect(lastUse, step);
            }

            var isDone = RunStep(and, step);
            Work = and.Work;
            if (!isDone)
            {
                return false;
            }
        }

        Collect(lastUse, _schedule.Steps);
        return true;
    }

    /// <summary>Adds both diagrams to a larger one, and gives the literal of an unknown choice between them.</summary>
    /// <param name="leaves">For each of the module's events, its literal in the larger diagram.</param>
    /// <param name="unions">Receives the module's union bound.</param>
    public int CopyTo(DiagramBuilder target, int[] leaves, int unknown, List<UnionBound> unions)
    {
        var literals = target.AddAll(_table.Nodes, _order, leaves);
        target.Reserve(1);
        var choice = target.Add(unknown, LiteralOf(Upper(_schedule.Top)), LiteralOf(Lower(_schedule.Top)));
        var or = (_schedule.Top & 1) == 1 ? choice : choice ^ 1;
        unions.Add(new UnionBound(or, [.. TermsOfTop().Select(term => LiteralOf(Upper(term)))]));
        return choice;

        int LiteralOf(int edge) => literals[edge >> 1] ^ (edge & 1);
    }

    /// <summary>The top step is an AND, so its negation is an OR. This gives that OR's terms, flattened.</summary>
    private HashSet<int> TermsOfTop()
    {
        HashSet<int> terms = [_schedule.Top | 1];
        for (var step = _schedule.Steps - 1; step >= 0; step--)
        {
            if (terms.Remove((2 * (_schedule.FirstResult + step)) ^ 1))
            {
                terms.Add(_schedule.Left(step) ^ 1);
                terms.Add(_schedule.Right(step) ^ 1);
            }
        }

        return terms;
    }

    private bool RunStep(TruncatedAnd and, int step)
    {
        var left = _schedule.Left(step);
        var right = _schedule.Right(step);
        if (and.Below(Lower(left), Lower(right), _weights[step]) is not { } lower)
        {
            return false;
        }

        var isExact = and.WasExact && Lower(left) == Upper(left) && Lower(right) == Upper(right);
        if ((isExact ? lower : and.Above(Upper(left), Upper(right), _weights[step])) is not { } upper)
        {
            return false;
        }

        Set(2 * (_schedule.FirstResult + step), lower, upper);
        return true;
    }

    private void Collect(int[] lastUse, int step)
    {
        for (var node = 1; node < lastUse.Length; node++)
        {
            if (lastUse[node] < step)
            {
                Set(2 * node, lower: GateGraph.False, upper: GateGraph.True);
            }
        }

        _table.Collect(_lowerEdges);
    }

    private int Lower(int literal) => _lowerEdges[literal];

    private int Upper(int literal) => _lowerEdges[literal ^ 1] ^ 1;

    private void Set(int literal, int lower, int upper)
    {
        _lowerEdges[literal] = lower;
        _lowerEdges[literal ^ 1] = upper ^ 1;
    }
}
