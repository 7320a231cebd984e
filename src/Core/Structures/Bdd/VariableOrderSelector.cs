namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Builds a module under several variable orders in turns, and keeps the build that finishes first.</summary>
/// <remarks>
/// No ordering heuristic suits every tree, and a bad order can cost a thousand times as much as a good one. Turns are
/// measured in <see cref="NodeTable.Work"/> and not in seconds. So the same order wins on every run, and every
/// probability is the same to the last bit.
/// </remarks>
internal static class VariableOrderSelector
{
    // A turn is an eighth of the work so far, within these bounds. The three values are tuned.
    private const int MinTurnWork = 20_000;
    private const int MaxTurnWork = 1_000_000;
    private const int TurnWorkDivisor = 8;

    /// <summary>This many builds, those with the fewest steps left, get a full turn. The value is tuned.</summary>
    private const int LeadingBuilds = 2;

    /// <summary>The other builds still get a part of a turn, since a late step can stall a leading build.</summary>
    private const int TrailingTurnDivisor = 6;

    /// <summary>A full table can keep freeing a little room for a very long time, so the work is bounded too.</summary>
    private const int MaxWorkPerNode = 12;

    /// <summary>The first try may use a quarter of the memory, like one of the four orders that may follow.</summary>
    private const int FirstTryMemoryDivisor = 4;

    /// <summary>In a turn a table may double, or grow by this many nodes for each unit of work. It is tuned.</summary>
    private const int GrowthNodesPerWork = 8;

    /// <returns>Null if the module does not fit within the limits.</returns>
    public static ModuleBuild? Run(GateGraph graph, CompileLimits limits)
    {
        var steps = AndSchedule.MaxSteps(graph);
        if (steps > limits.MaxNodes)
        {
            return null;
        }

        // Most modules are done before other orders could even be worked out.
        var firstTry = new ModuleBuild(graph, VariableOrders.ByWeight(graph, lightestFirst: true));
        var isSingleGate = graph.Nodes == graph.Events + 2;
        var maxNodes = isSingleGate ? limits.MaxNodes : limits.MaxNodes / FirstTryMemoryDivisor;
        firstTry.Run(MinTurnWork + (2 * steps), maxNodes);
        if (firstTry.StepsLeft == 0)
        {
            return firstTry;
        }

        // The order makes no difference to a single gate.
        if (isSingleGate)
        {
            return Race([firstTry], limits);
        }

        var builds = VariableOrders.Candidates(graph).ConvertAll(order => new ModuleBuild(graph, order));
        return Race(builds, limits);
    }

    private static ModuleBuild? Race(List<ModuleBuild> builds, CompileLimits limits)
    {
        var maxWork = (long)MaxWorkPerNode * limits.MaxNodes;
        var spentWork = 0L;
        while (builds.Count > 0 && spentWork < maxWork)
        {
            limits.Stop.ThrowIfCancellationRequested();
            var turnWork = Math.Clamp(spentWork / TurnWorkDivisor, MinTurnWork, MaxTurnWork);
            limits.RunAll(PlanTurn(builds, turnWork, limits.MaxNodes));
            spentWork += turnWork;

            var previousLeader = builds[0];
            builds = [.. builds.OrderBy(build => build.StepsLeft)];
            var leader = builds[0];
            if (leader.StepsLeft == 0)
            {
                return leader;
            }

            // Dropping the last build frees its memory for the leader.
            if (leader.IsStuck && leader == previousLeader)
            {
                builds.RemoveAt(builds.Count - 1);
            }
        }

        return null;
    }

    /// <summary>Makes one job for each build. The leading builds get their room to grow first.</summary>
    private static Action[] PlanTurn(List<ModuleBuild> builds, long turnWork, int maxTotalNodes)
    {
        var spareNodes = maxTotalNodes - builds.Sum(build => build.Capacity);
        var jobs = new Action[builds.Count];
        for (var place = 0; place < jobs.Length; place++)
        {
            var build = builds[place];
            var work = place < LeadingBuilds ? turnWork : turnWork / TrailingTurnDivisor;
            var wantedGrowth = Math.Max(build.Capacity, GrowthNodesPerWork * (int)work);
            var growth = Math.Clamp(wantedGrowth, 0, Math.Max(0, spareNodes));
            var maxNodes = build.Capacity + growth;
            spareNodes -= growth;
            jobs[place] = () => build.Run(work, maxNodes);
        }

        return jobs;
    }
}
