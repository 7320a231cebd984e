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
internal sealed class LearnCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Argument<string[]> _files = new("files")
    {
        Description = "Telemetry, and any events, of earlier units.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _model = SharedOptions.Model();
    private readonly Option<string> _out = ReportOptions.Output(
        "--out",
        "Where to write the model with what was learned. It may be the model itself."
    );
    private readonly Option<bool> _runToFailure = HistoryFiles.RunToFailureOption();
    private readonly Option<bool> _json = SharedOptions.Json();
    private readonly FileOptions _fileOptions = new();

    public LearnCommand(Terminal terminal)
        : base("learn", "Learn how units wear from the histories of earlier ones.")
    {
        _terminal = terminal;
        _out.Required = true;
        Add(_files);
        this.AddOptions(_model, _out, _runToFailure, _json);
        _fileOptions.AddTo(this);
        this.SetCancellableAction(Run);
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var modelPath = parsed.GetRequiredValue(_model);
        var runToFailure = parsed.GetValue(_runToFailure);
        var text = TextFile.Read(modelPath);
        var model = ModelReader.Parse(LearnedWearWriter.Clear(text, modelPath), modelPath);
        var files = parsed.GetRequiredValue(_files);
        var units = HistoryFiles.Read(files, model, _fileOptions.Read(parsed), _terminal, stop);
        var learned = Learner.Learn(model, units, runToFailure);
        if (learned.Paths.Count + learned.Lives.Count == 0)
        {
            throw new BadInputException($"nothing could be learned: {WhyNothingWasLearned(model, runToFailure)}");
        }

        WarnOfUnlearnedBlocks(model, learned, units, runToFailure);
        Save(LearnedWearWriter.Write(text, learned), parsed.GetRequiredValue(_out));
        Report(Summarise(learned, units), parsed.GetValue(_json));
    }

    private static string WhyNothingWasLearned(AssetModel model, bool runToFailure)
    {
        if (runToFailure)
        {
            return $"--run-to-failure needs at least {RulLearner.MinUnits} units of a block, "
                + "with channels that change. Each asset is one unit, or several with 'switched' events";
        }

        if (model.Parameters.Any(parameter => parameter.Envelope.HasLimits || parameter.Modes.Count > 0))
        {
            return "no unit wore a fifth of the way to a critical limit";
        }

        return "no parameter has limits. If every unit ran until it failed, add --run-to-failure";
    }

    private void WarnOfUnlearnedBlocks(
        AssetModel model,
        LearnedWear learned,
        Dictionary<string, List<UnitRecord>> units,
        bool runToFailure
    )
    {
        var missing = runToFailure ? "no remaining life" : "no wear";
        foreach (var block in model.Blocks.Where(block => block.Parameters.Count > 0))
        {
            var hasLife = learned.Lives.ContainsKey(block.Id);
            var hasWear = learned.Paths.Keys.Any(key => key.Block == block.Id);
            var isLearned = hasLife || (hasWear && !runToFailure);
            if (!isLearned)
            {
                var count = DisplayText.Count(units[block.Id].Count, "unit");
                _terminal.Warn($"{missing} was learned for '{block.Id}' from its {count}");
            }
        }
    }

    /// <summary>
    /// Checks that the text parses, and then replaces the file in one step, since it may be the only copy of the model.
    /// </summary>
    private static void Save(string text, string path)
    {
        ModelReader.Parse(text, $"{path} (not written)");
        var file = new FileInfo(path);
        if (file is { Exists: true, Length: > 0, LinkTarget: null })
        {
            // The draft starts as a copy, so that it has the file's permissions.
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

    private static List<LearnedSummary> Summarise(LearnedWear learned, Dictionary<string, List<UnitRecord>> units)
    {
        var wear = learned.Paths.Select(entry => new LearnedSummary(
            entry.Key.Block,
            entry.Key.Channel,
            Units: units[entry.Key.Block].Count,
            WornOut: entry.Value.Units.Count(path => path.ObservedSteps == path.Ages.Length),
            PartWorn: entry.Value.Units.Count(path => path.ObservedSteps < path.Ages.Length),
            Steady: entry.Value.SteadyUnits,
            MedianLifeHours: entry.Value.Units.Select(path => path.Ages[^1]).Median() / TimeSpan.SecondsPerHour
        ));
        var lives = learned.Lives.Select(entry => new LearnedSummary(
            Block: entry.Key,
            Channel: null,
            Units: units[entry.Key].Count,
            WornOut: entry.Value.Units,
            PartWorn: 0,
            Steady: 0,
            MedianLifeHours: entry.Value.MedianLifeSeconds / TimeSpan.SecondsPerHour,
            Regimes: entry.Value.Regimes?.Count
        ));
        return [.. wear, .. lives];
    }

    private void Report(List<LearnedSummary> summaries, bool json)
    {
        if (json)
        {
            _terminal.WriteJson(new { Learned = summaries });
            return;
        }

        _terminal.WriteTable(
            ["Block", "Channel", "Units read", "Worn out", "Part worn", "Steady", "Median life"],
            summaries.Select(RowOf)
        );
    }

    private static string[] RowOf(LearnedSummary summary) =>
        [
            summary.Block,
            summary.Channel ?? (summary.Regimes is { } regimes ? $"(all, in {regimes} regimes)" : "(all together)"),
            $"{summary.Units}",
            $"{summary.WornOut}",
            $"{summary.PartWorn}",
            $"{summary.Steady}",
            BacktestText.Hours(summary.MedianLifeHours),
        ];

    /// <summary>What was learned for one channel or block.</summary>
    /// <param name="Channel">Null for a block's remaining life.</param>
    /// <param name="Regimes">Null unless operating regimes were found.</param>
    private sealed record LearnedSummary(
        [property: JsonPropertyName("block")] string Block,
        [property: JsonPropertyName("channel")] string? Channel,
        [property: JsonPropertyName("units")] int Units,
        [property: JsonPropertyName("worn_out")] int WornOut,
        [property: JsonPropertyName("part_worn")] int PartWorn,
        [property: JsonPropertyName("steady")] int Steady,
        [property: JsonPropertyName("median_life_hours")] double MedianLifeHours,
        [property: JsonPropertyName("regimes")] int? Regimes = null
    );
}
