using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.OpenPsa;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary>The commands that study a model with no telemetry.</summary>
internal static class StructureCommands
{
    public static Command[] Create(Terminal terminal) =>
        [Reliability(terminal), Survivability(terminal), Lifetime(terminal)];

    private static Command Reliability(Terminal terminal)
    {
        var shared = new StudyOptions();
        var output = new AnalysisOutput(terminal, "the first table (sweep, curve, cut sets or importance)");
        var to = Options.Duration("--to", "Add a curve over time that ends here. It is also the default for --at.");
        var from = Options.Duration("--from", "Where the curve starts. The default is 0h.");
        var steps = StudyOptions.Text("--steps", "n", "The steps of the curve. The default is 20.");
        var cutSets = StudyOptions.Text("--cut-sets", "n", "List this many of the most probable minimal cut sets.");
        var sweep = StudyOptions.Text(
            "--sweep",
            "values",
            "Give every unit each of these reliabilities in turn: 0.6,0.8,0.9 or first:last:step."
        );
        var held = StudyOptions.Elements("--fixed", "Elements that keep their own reliability in the sweep.");
        var export = ReportOptions.Output(
            "--export",
            "Write the model to this file as an Open-PSA fault tree.",
            ".xml"
        );
        var command = shared.Create(
            "reliability",
            "Computes the exact failure probability of a model or a fault tree, and what it depends on.",
            [to, from, steps, cutSets, sweep, held, export],
            output
        );
        command.SetAction(parsed =>
        {
            Require(parsed, to, from, steps);
            Require(parsed, sweep, held);
            var end = parsed.GetValue(to)?.TotalHours;
            var question = new ReliabilityAnalysis(shared.Hours(parsed) ?? end ?? StudyConditions.DefaultHours)
            {
                To = end,
                From = parsed.GetValue(from)?.TotalHours ?? 0,
                CutSets = StudyOptions.Count(parsed, cutSets, 1, CutSets.Most) ?? 0,
                Sweep = parsed.GetValue(sweep),
                Fixed = parsed.GetValue(held) ?? [],
            };
            question = question with
            {
                Steps = StudyOptions.Count(parsed, steps, 1, ReliabilityAnalysis.MaxSteps) ?? question.Steps,
            };
            var files = shared.Files(parsed);
            if (parsed.GetValue(export) is { } path)
            {
                File.WriteAllText(path, OpenPsaWriter.Write(files[0].Model()));
            }

            output.Write(question.Answer(shared.Compile(files, parsed)), parsed);
        });
        return command;
    }

    private static Command Survivability(Terminal terminal)
    {
        var shared = new StudyOptions();
        var output = new AnalysisOutput(terminal, "the curve");
        var upTo = StudyOptions.Text(
            "--up-to",
            "k",
            "The largest number of damaged elements. The default is 10, or all if there are fewer."
        );
        var partial = StudyOptions.Text(
            "--partial",
            "p",
            "The reliability that damage leaves an element. The default is 0: full damage."
        );
        var chance = StudyOptions.Text(
            "--chance",
            "p",
            "The probability that the damage happens at all. The default is 1."
        );
        var protect = StudyOptions.Elements("--protect", "Elements that are never damaged.");
        var damage = StudyOptions.Elements(
            "--damage",
            "Also give the result for just these elements; radio=0.7 sets what is left of one."
        );
        var worst = StudyOptions.Text(
            "--worst",
            "n",
            "How many of the worst sets to name for each k. The default is 3."
        );
        var command = shared.Create(
            "survivability",
            "Computes the probability of working after damage to k elements.",
            [upTo, partial, chance, protect, damage, worst],
            output
        );
        command.SetAction(parsed =>
        {
            var question = new SurvivabilityAnalysis(shared.Hours(parsed) ?? StudyConditions.DefaultHours)
            {
                UpTo = StudyOptions.Count(parsed, upTo, 0, SurvivabilityAnalysis.MaxHits),
                Remaining = ElementList.Probability(partial.Name, parsed.GetValue(partial) ?? "0"),
                Chance = ElementList.Probability(chance.Name, parsed.GetValue(chance) ?? "1"),
                Protected = parsed.GetValue(protect) ?? [],
                Damaged = parsed.GetValue(damage) ?? [],
            };
            question = question with { WorstSets = StudyOptions.Count(parsed, worst, 1, 100) ?? question.WorstSets };
            output.Write(question.Answer(shared.Compile(shared.Files(parsed), parsed)), parsed);
        });
        return command;
    }

    private static Command Lifetime(Terminal terminal)
    {
        var output = new AnalysisOutput(terminal, "the curve");
        var model = new Argument<string>("model") { Description = "The model file." };
        var to = Options.Duration("--to", "Where the curve ends. The default is soon after the system has worn out.");
        var steps = StudyOptions.Text("--steps", "n", "The steps of the curve. The default is 200.");
        var block = StudyOptions.Text(
            "--block",
            "id",
            "Add this block's deviation and failure probability to the curve."
        );
        var command = new Command(
            "lifetime",
            "Ages a system with no telemetry, and says when each block is switched to its reserve."
        )
        {
            model,
        };
        Array.ForEach([to, steps, block, .. output.All], command.Add);
        command.SetAction(parsed =>
        {
            var question = new LifetimeAnalysis
            {
                To = parsed.GetValue(to)?.TotalHours,
                Block = parsed.GetValue(block),
            };
            question = question with
            {
                Steps = StudyOptions.Count(parsed, steps, 1, ReliabilityAnalysis.MaxSteps) ?? question.Steps,
            };
            output.Write(question.Answer(StudyFile.Read(parsed.GetRequiredValue(model)).Model()), parsed);
        });
        return command;
    }

    private static void Require(ParseResult parsed, Option needed, params Option[] dependents)
    {
        if (
            parsed.GetResult(needed) is null
            && Array.Find(dependents, option => parsed.GetResult(option) is not null) is { } given
        )
        {
            throw new BadInputException($"{given.Name} needs {needed.Name}");
        }
    }
}
