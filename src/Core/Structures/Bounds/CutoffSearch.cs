using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Bounds;

/// <summary>Truncates a module at ever lower cutoffs, until its bounds meet or the work allowed is used up.</summary>
/// <remarks>
/// Every variable order gets a short trial, and the one with the closest bounds gets the rest of the work. Work is
/// counted in pairs of nodes and not in seconds, so the bounds are the same on every run.
/// </remarks>
internal sealed class CutoffSearch(GateGraph graph, int[] order, double[] events, CompileLimits limits)
{
    /// <summary>The first build keeps almost nothing, so it costs little more than reading the gates.</summary>
    private const double FirstCutoff = 0.1;

    /// <summary>More memory also buys more work, as it does for the exact solver: a few seconds for 2 GB.</summary>
    private const int NodesPerWork = 2;

    /// <summary>The trial of an order gets one part in this many of the work. The value is tuned.</summary>
    private const int TrialWorkDivisor = 16;

    /// <summary>The table gets one part in this many of the nodes, since its own take more memory.</summary>
    private const int TableDivisor = 4;

    /// <summary>Each build should cost about this many times the last, so that the early ones cost little.</summary>
    private const double WorkGrowth = 4;

    /// <summary>A build that cannot cost this many times the last would gain too little.</summary>
    private const double MinWorkGrowth = 1.3;

    /// <summary>A build that runs out of work is lost, so it aims at this share of what is left.</summary>
    private const double PlannedShareOfWork = 0.75;

    // The work grows as a power of 1 / cutoff. The power is measured between builds, and kept within this range.
    private const double MinExponent = 0.2;
    private const double MaxExponent = 1;

    /// <summary>Bounds whose relative gap is less than this agree in every digit that is shown.</summary>
    private const double MinRelativeGap = 1e-10;

    private TruncatedBuild? _best;
    private long _spentWork;
    private long _lastWork;
    private double _lastCutoff;
    private double _exponent = MaxExponent;
    private bool _isOver;

    private double Gap => _best?.Gap ?? double.PositiveInfinity;

    /// <param name="events">The probability of each of the module's events.</param>
    /// <returns>Null if not even the coarsest build fits.</returns>
    public static TruncatedBuild? Run(GateGraph graph, double[] events, CompileLimits limits)
    {
        long work = limits.MaxNodes / NodesPerWork;
        var searches = VariableOrders
            .Candidates(graph)
            .ConvertAll(order => new CutoffSearch(graph, order, events, limits));
        limits.RunAll([.. searches.Select(search => (Action)(() => search.Refine(work / TrialWorkDivisor)))]);
        var winner = searches.MinBy(search => search.Gap)!;
        winner.Refine(work);
        return winner._best;
    }

    private void Refine(long totalWork)
    {
        while (!_isOver && NextCutoff(totalWork - _spentWork) is { } cutoff)
        {
            var build = new TruncatedBuild(graph, order, events, cutoff);
            var isDone = build.Run(totalWork - _spentWork, limits.MaxNodes / TableDivisor, limits.Stop);
            _spentWork += build.Work;
            if (!isDone)
            {
                return;
            }

            Accept(build, cutoff);
        }
    }

    private double? NextCutoff(long workLeft)
    {
        if (_best is null)
        {
            return FirstCutoff;
        }

        var growth = Math.Min(WorkGrowth, PlannedShareOfWork * workLeft / _lastWork);
        return growth < MinWorkGrowth ? null : _lastCutoff / Math.Pow(growth, 1 / _exponent);
    }

    private void Accept(TruncatedBuild build, double cutoff)
    {
        if (_best is not null)
        {
            var measured = Math.Log((double)build.Work / _lastWork) / Math.Log(_lastCutoff / cutoff);
            _exponent = Math.Clamp(measured, MinExponent, MaxExponent);
        }

        _lastWork = build.Work;
        _lastCutoff = cutoff;
        _isOver = build.Gap <= MinRelativeGap * build.SmallerUpperBound || cutoff == 0;
        if (build.Gap <= Gap)
        {
            _best = build;
        }
    }
}
