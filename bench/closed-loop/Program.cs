using System.CommandLine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Bench.ClosedLoop;

internal static class Program
{
    private const int BadInput = 2;
    private const double DaysInYear = 365.25;

    private static readonly Option<string> ScenarioPath = new("--scenario")
    {
        Description = "The scenario to fly.",
        DefaultValueFactory = _ => "bench/closed-loop/mission.yaml",
    };

    private static readonly Option<int?> Seed = new("--seed") { Description = "Replaces the scenario's seed." };
    private static readonly Option<string[]> Assets = new("--asset") { Description = "Fly only these assets." };
    private static readonly Option<SwitchPolicy[]> Policies = new("--policy") { Description = "Default: all." };
    private static readonly Option<Finding[]> Findings = new("--tell") { Description = "Tell the story of each." };

    private static readonly Option<string> Release = new("--release")
    {
        Description = "Also fly the release that release/build.sh has built into this folder.",
    };

    private static readonly Option<bool> OnlyRelease = new("--only-release") { Description = "Leave this build out." };

    private static readonly Option<bool> Together = new("--together")
    {
        Description = "Fly this build's assets under one monitor, so that they learn from each other.",
    };

    public static int Main(string[] arguments)
    {
        var command = new RootCommand("Flies a simulated fleet in closed loop, and judges its pages and commands.")
        {
            ScenarioPath,
            Seed,
            Assets,
            Policies,
            Findings,
            Release,
            OnlyRelease,
            Together,
        };
        command.SetAction(Run);
        try
        {
            return command
                .Parse(arguments)
                .Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
        }
        catch (BadInputException error)
        {
            Console.Error.WriteLine(error.Message);
            return BadInput;
        }
    }

    private static void Run(ParseResult parsed)
    {
        var scenario = ReadScenario(parsed);
        var policies = parsed.GetValue(Policies) is [_, ..] chosen ? chosen : Enum.GetValues<SwitchPolicy>();
        var release = parsed.GetValue(Release) is { } folder ? ReleaseGround.LoadEngine(folder) : null;
        Func<string, SwitchPolicy, Scenario, Func<IGround>, Score> fly = parsed.GetValue(Together)
            ? Score.FlyTogether
            : Score.Fly;
        var scores = policies
            .Where(_ => release is null || !parsed.GetValue(OnlyRelease))
            .Select(policy => fly("Now", policy, scenario, () => new EngineGround(scenario.Model, policy)))
            .ToList();
        if (release is not null)
        {
            scores.AddRange(
                policies.Select(policy =>
                    Score.Fly("Release", policy, scenario, () => new ReleaseGround(release, scenario.Model, policy))
                )
            );
        }

        foreach (var score in scores)
        {
            foreach (var finding in parsed.GetValue(Findings) ?? [])
            {
                Console.WriteLine($"== {score.Build}, {ScoreTables.Label(score.Policy)}: {ScoreTables.Label(finding)}");
                foreach (var verdict in score.Verdicts)
                {
                    new Stories(verdict, Console.Out).Tell(finding);
                }
            }
        }

        var years = scenario.Assets.Count * scenario.Duration.TotalDays / DaysInYear;
        Console.WriteLine($"{years:0.#} asset-years in each column, with seed {scenario.Seed}.");
        new ScoreTables(scores, Console.Out).Write();
    }

    private static Scenario ReadScenario(ParseResult parsed)
    {
        var scenario = ScenarioFile.Load(parsed.GetRequiredValue(ScenarioPath));
        var assets = parsed.GetValue(Assets) is [_, ..] chosen ? chosen : scenario.Assets;
        if (assets.Except(scenario.Assets).FirstOrDefault() is { } unknown)
        {
            throw new BadInputException($"The scenario has no asset '{unknown}'.");
        }

        return scenario with
        {
            Assets = assets,
            Seed = parsed.GetValue(Seed) ?? scenario.Seed,
        };
    }
}
