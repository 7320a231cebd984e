using Sparewatch.Bench.ClosedLoop;
using Sparewatch.Core.Models;
using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Tests.Simulations;

public sealed class ClosedLoopTests
{
    [Fact]
    public void In_fifteen_years_of_the_mission_no_loss_is_missed_no_command_harms_and_few_pages_are_surplus()
    {
        var mission = ScenarioFile.Load(Repository.PathOf("bench/closed-loop/mission.yaml"));
        mission = mission with { Assets = [.. mission.Assets.Take(3)] };
        var policy = SwitchPolicy.Predictive;

        var score = Score.Fly("test", policy, mission, () => new EngineGround(mission.Model, policy));

        using var faults = new StringWriter();
        foreach (var stories in score.Verdicts.Select(verdict => new Stories(verdict, faults)))
        {
            stories.Tell(Finding.Missed);
            stories.Tell(Finding.Harmful);
        }

        Assert.True(score is { LossesMissed: 0, HarmfulCommands: 0 }, faults.ToString());
        Assert.InRange(score.PagesPerCause, 1, 1.2);
        Assert.NotEmpty(score.Commands);
        Assert.Equal([CauseKind.Step], Enum.GetValues<CauseKind>().Except(score.Causes.Select(cause => cause.Kind)));
    }
}
