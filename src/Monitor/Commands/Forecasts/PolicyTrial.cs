using System.Text.Json.Serialization;
using Sparewatch.Core.Models;
using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>How one switch policy did on a simulated fleet.</summary>
/// <param name="Switches">The switches that the policy commanded.</param>
/// <param name="Needless">Switches from a unit that would not have reached a critical limit within the horizon.</param>
/// <param name="FailedFirst">Units that reached a critical limit in service while a reserve stood by.</param>
/// <param name="LifeUnused">The mean share of its life that a wearing unit had left when it was switched off.</param>
internal sealed record PolicyScore(
    [property: JsonPropertyName("policy")] SwitchPolicy Policy,
    [property: JsonPropertyName("switches")] int Switches,
    [property: JsonPropertyName("needless")] int Needless,
    [property: JsonPropertyName("failed_first")] int FailedFirst,
    [property: JsonPropertyName("life_unused")] double? LifeUnused
);

/// <summary>Scores one switch policy on a simulated fleet that is flown in closed loop.</summary>
internal static class PolicyTrial
{
    public static PolicyScore Run(Scenario scenario, SwitchPolicy policy, CancellationToken stop)
    {
        // Sudden failures and planned switches befall every policy alike, and would only hide the difference.
        scenario = scenario with { Failures = [], UnitFailures = [], Switches = [], Swaps = [] };
        var loop = new ClosedLoop(scenario, new EngineGround(scenario.Model, policy));
        loop.Run(stop);

        var commands = scenario.Assets.SelectMany(asset => loop.Fleet.TruthOf(asset).Commands).ToList();
        var switchesFromWearingUnits = commands.Where(command => command.Left.CriticalAt > command.Left.From);
        return new PolicyScore(
            policy,
            Switches: commands.Count,
            Needless: commands.Count(command => IsNeedless(command, scenario.Model.Horizon)),
            FailedFirst: loop.Fleet.Causes.Count(cause => cause.FailedInService),
            LifeUnused: switchesFromWearingUnits.Average(command => (double?)command.From.LifeLeft)
        );
    }

    private static bool IsNeedless(TrueCommand command, TimeSpan horizon) =>
        command.Left.CriticalAt is not { } critical || critical - command.Time > horizon;
}
