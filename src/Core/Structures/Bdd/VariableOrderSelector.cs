namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Compiles a module under several orders of variables in turns, and takes the first to finish.</summary>
/// <remarks>
/// No rule for ordering suits every tree, and a bad order can cost a thousand times a good one. Turns are measured in steps of work,
/// so the winner, and with it the last bit of every probability, is the same on every run.
/// </remarks>
internal static class VariableOrderSelector
{
    private const int MinTurn = 20_000;
    private const int MaxTurn = 1_000_000;
    private const int Leaders = 2;

    /// <summary>Those behind still get a share, since a late step can undo a leader.</summary>
    private const int TrailingShare = 6;

    /// <summary>A full table can keep making a little room for a very long time.</summary>
    private const int MaxWorkPerNode = 12;

    public static ModuleBuild Run(GateGraph logic, CompileLimits limits)
    {
        var steps = Schedule.MaxSteps(logic);
        if (steps > limits.MaxNodes)
        {
            throw limits.TooLarge();
        }

        // Most modules are done before other orders could even be worked out, and the order means nothing to a lone gate.
        var first = new ModuleBuild(logic, VariableOrders.ByWeight(logic, lightestFirst: true));
        var alone = logic.Nodes == logic.Events + 2;
        first.Run(MinTurn + (2 * steps), limits.MaxNodes / (alone ? 1 : 4));

        if (first.StepsLeft == 0)
        {
            return first;
        }

        return Race(
            alone ? [first] : VariableOrders.Rivals(logic).ConvertAll(order => new ModuleBuild(logic, order)),
            limits
        );
    }

    private static ModuleBuild Race(List<ModuleBuild> field, CompileLimits limits)
    {
        for (var spent = 0L; field.Count > 0 && spent < (long)MaxWorkPerNode * limits.MaxNodes; )
        {
            limits.Stop.ThrowIfCancellationRequested();
            var turn = Math.Clamp(spent / 8, MinTurn, MaxTurn);
            var spare = limits.MaxNodes - field.Sum(attempt => attempt.Capacity);
            var jobs = new Action[field.Count];
            for (var place = 0; place < jobs.Length; place++)
            {
                // Room to double is promised to those in front first.
                var attempt = field[place];
                var work = place < Leaders ? turn : turn / TrailingShare;
                var growth = Math.Clamp(Math.Max(attempt.Capacity, 8 * (int)work), 0, Math.Max(0, spare));
                var mostNodes = attempt.Capacity + growth;
                spare -= growth;
                jobs[place] = () => attempt.Run(work, mostNodes);
            }

            limits.RunAll(jobs);
            spent += turn;
            var leader = field[0];
            field = [.. field.OrderBy(attempt => attempt.StepsLeft)];
            if (field[0].StepsLeft == 0)
            {
                return field[0];
            }

            if (leader.IsStuck && leader == field[0])
            {
                field.RemoveAt(field.Count - 1);
            }
        }

        throw limits.TooLarge();
    }
}
