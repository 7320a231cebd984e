using Sparewatch.Core.Models;
using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Bench.ClosedLoop;

/// <summary>How one build did on a whole fleet under one policy.</summary>
internal sealed record Score(string Build, SwitchPolicy Policy, IReadOnlyList<Verdict> Verdicts)
{
    public int LossesOwed => Verdicts.Sum(verdict => verdict.Owed.DistinctBy(loss => loss.Cause).Count());

    public int LossesMissed => Verdicts.Sum(verdict => verdict.Missed.Count);

    public IEnumerable<JudgedCommand> Commands => Verdicts.SelectMany(verdict => verdict.Commands);

    public int HarmfulCommands => Commands.Count(command => command.Harm != Harm.None);

    public IEnumerable<JudgedPage> Pages => Verdicts.SelectMany(verdict => verdict.Pages);

    public IEnumerable<TrueCause> Causes => Verdicts.SelectMany(verdict => verdict.Causes);

    public IEnumerable<TrueCause> CountedCauses => Verdicts.SelectMany(verdict => verdict.CountedCauses);

    public double PagesPerCause => Pages.Count() / (double)CountedCauses.Count();

    /// <summary>Flies each asset alone, in parallel. It then learns only from its own earlier units.</summary>
    public static Score Fly(string build, SwitchPolicy policy, Scenario scenario, Func<IGround> newGround)
    {
        var verdicts = new Verdict[scenario.Assets.Count];
        var oneForEachCore = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, verdicts.Length, oneForEachCore, index =>
        {
            var asset = scenario.Assets[index];
            var loop = new Simulator.Loop.ClosedLoop(scenario with { Assets = [asset] }, newGround());
            loop.Run();
            verdicts[index] = Judge.Of(loop.Fleet, asset, loop.Pages);
        });
        return new Score(build, policy, verdicts);
    }

    /// <summary>Flies all assets under one monitor, so that each learns from the units of the others.</summary>
    public static Score FlyTogether(string build, SwitchPolicy policy, Scenario scenario, Func<IGround> newGround)
    {
        var loop = new Simulator.Loop.ClosedLoop(scenario, newGround());
        loop.Run();
        var pages = loop.Pages.ToLookup(page => page.Asset);
        return new Score(
            build,
            policy,
            [.. scenario.Assets.Select(asset => Judge.Of(loop.Fleet, asset, pages[asset]))]
        );
    }
}
