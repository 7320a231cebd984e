using System.CommandLine;
using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary><c>learn</c>: writes a model whose forecasts draw on earlier units.</summary>
internal static class LearnCommand
{
    public static Command Create(Terminal terminal)
    {
        var files = new Argument<string[]>("files")
        {
            Description = "Telemetry, and any events, of earlier units.",
            Arity = ArgumentArity.OneOrMore,
        };
        var modelFile = Options.Model();
        var runToFailure = ForecastCommands.RunToFailure();
        var json = Options.Json();
        var fileOptions = new FileOptions();
        var output = ReportOptions.Output(
            "--out",
            "Where to write the model with what was learned. It may be the model itself."
        );
        output.Required = true;
        var command = new Command("learn", "Learn how units wear from the histories of earlier ones.")
        {
            files,
            modelFile,
            output,
            runToFailure,
            json,
        };
        fileOptions.AddTo(command);
        command.SetAction(
            (parsed, stop) =>
            {
                var path = parsed.GetRequiredValue(modelFile);
                var target = parsed.GetRequiredValue(output);
                var toFailure = parsed.GetValue(runToFailure);
                var text = TextFile.Read(path);
                var model = ModelReader.Parse(LearnedWearWriter.Clear(text, path), path);
                var units = HistoryFiles.Read(
                    parsed.GetRequiredValue(files),
                    model,
                    fileOptions.Read(parsed),
                    terminal,
                    stop
                );
                var learned = Learner.Learn(model, units, toFailure);
                if (learned.Paths.Count + learned.Lives.Count == 0)
                {
                    throw new BadInputException($"nothing could be learned: {WhyNothing(model, toFailure)}");
                }

                WarnOfTheRest(model, learned, units, toFailure, terminal);
                Save(LearnedWearWriter.Write(text, learned), target);
                Report(Lessons(learned, units), parsed.GetValue(json), terminal);
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private static string WhyNothing(AssetModel model, bool runToFailure)
    {
        if (runToFailure)
        {
            return $"--run-to-failure needs at least {RulLearner.MinUnits} units of a block, with channels that change. "
                + "Each asset is one unit, or several with 'switched' events";
        }

        if (model.Parameters.Any(parameter => parameter.Envelope.HasLimits || parameter.Modes.Count > 0))
        {
            return "no unit wore a fifth of the way to a critical limit";
        }

        return "no parameter has limits. If every unit ran until it failed, add --run-to-failure";
    }

    private static void WarnOfTheRest(
        AssetModel model,
        LearnedWear learned,
        Dictionary<string, List<UnitRecord>> units,
        bool runToFailure,
        Terminal terminal
    )
    {
        var left = model
            .Blocks.Where(block => block.Parameters.Count > 0 && !learned.Lives.ContainsKey(block.Id))
            .Where(block => runToFailure || !learned.Paths.Keys.Any(key => key.Block == block.Id));
        foreach (var block in left)
        {
            var lesson = runToFailure ? "no remaining life" : "no wear";
            terminal.Warn(
                $"{lesson} was learned for '{block.Id}' from its {DisplayText.Count(units[block.Id].Count, "unit")}"
            );
        }
    }

    /// <summary>Reads the result back first, and replaces the file in one step, since it may be the only copy of the model.</summary>
    private static void Save(string text, string path)
    {
        ModelReader.Parse(text, $"{path} (not written)");
        var file = new FileInfo(path);
        if (file is { Exists: true, Length: > 0, LinkTarget: null })
        {
            var draft = $"{path}.{Environment.ProcessId}.tmp";
            file.CopyTo(draft, overwrite: true);
            File.WriteAllText(draft, text);
            File.Move(draft, path, overwrite: true);
        }
        else
        {
            File.WriteAllText(path, text);
        }
    }

    private static List<Lesson> Lessons(LearnedWear learned, Dictionary<string, List<UnitRecord>> units) =>
        [
            .. learned.Paths.Select(entry => new Lesson(
                entry.Key.Block,
                entry.Key.Channel,
                units[entry.Key.Block].Count,
                entry.Value.Units.Count(path => path.Seen == path.Ages.Length),
                entry.Value.Units.Count(path => path.Seen < path.Ages.Length),
                entry.Value.Steady,
                entry.Value.Units.Select(path => path.Ages[^1]).Median() / TimeSpan.SecondsPerHour
            )),
            .. learned.Lives.Select(entry => new Lesson(
                entry.Key,
                null,
                units[entry.Key].Count,
                entry.Value.Units,
                0,
                0,
                entry.Value.MedianLifeSeconds / TimeSpan.SecondsPerHour
            )),
        ];

    private static void Report(List<Lesson> lessons, bool json, Terminal terminal)
    {
        if (json)
        {
            terminal.WriteJson(new { Learned = lessons });
            return;
        }

        terminal.WriteTable(
            ["Block", "Channel", "Units read", "Worn out", "Part worn", "Steady", "Median life"],
            lessons.Select(lesson =>
                new[]
                {
                    lesson.Block,
                    lesson.Channel ?? "(all together)",
                    $"{lesson.Units}",
                    $"{lesson.WornOut}",
                    $"{lesson.PartWorn}",
                    $"{lesson.Steady}",
                    BacktestText.Hours(lesson.MedianLifeHours),
                }
            )
        );
    }

    /// <param name="Channel">Null for a block's remaining life.</param>
    private sealed record Lesson(
        [property: JsonPropertyName("block")] string Block,
        [property: JsonPropertyName("channel")] string? Channel,
        [property: JsonPropertyName("units")] int Units,
        [property: JsonPropertyName("worn_out")] int WornOut,
        [property: JsonPropertyName("part_worn")] int PartWorn,
        [property: JsonPropertyName("steady")] int Steady,
        [property: JsonPropertyName("median_life_hours")] double MedianLifeHours
    );
}
