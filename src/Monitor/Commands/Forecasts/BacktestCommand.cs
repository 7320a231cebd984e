using System.CommandLine;
using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Analysis.Reports;
using Sparewatch.Simulator.Scenarios;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <param name="Ended">How many of the units reached a critical limit or failed.</param>
/// <param name="Years">How long they were watched in all.</param>
internal sealed record BlockScore(
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("units")] int Units,
    [property: JsonPropertyName("ended")] int Ended,
    [property: JsonPropertyName("years")] double Years,
    [property: JsonPropertyName("forecast")] Scorecard Forecast,
    [property: JsonPropertyName("straight_line")] Scorecard StraightLine
);

/// <summary><c>backtest</c>: scores forecasts against what then happened.</summary>
internal static class BacktestCommand
{
    public static Command Create(Terminal terminal)
    {
        var files = new Argument<string[]>("files")
        {
            Description = "Recorded telemetry, and any events.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var learn = new Option<bool>("--learn")
        {
            Description =
                $"Learn from the same units, in {Backtest.Folds} folds, so that none is forecast by a model that saw it.",
        };
        var modelFile = Options.Model(required: false);
        var runToFailure = ForecastCommands.RunToFailure();
        var json = Options.Json();
        var fileOptions = new FileOptions();
        var chart = ReportOptions.Chart();
        var csv = ReportOptions.Csv("Write every forecast, or every policy's figures, to this CSV file.");
        var scenario = new Option<string>("--scenario")
        {
            Description = "Instead of files: compare the switch policies on this simulated fleet.",
            HelpName = "file",
        };
        var command = new Command("backtest", "Score forecasts against what then happened, beside a straight line.")
        {
            files,
            modelFile,
            learn,
            runToFailure,
            scenario,
            chart,
            csv,
            json,
        };
        fileOptions.AddTo(command);
        command.SetAction(
            (parsed, stop) =>
            {
                if (parsed.GetValue(scenario) is { } scenarioPath)
                {
                    if (
                        parsed.GetValue(files)?.Length > 0
                        || parsed.GetValue(modelFile) is not null
                        || parsed.GetValue(learn)
                        || parsed.GetValue(runToFailure)
                    )
                    {
                        throw new BadInputException(
                            "--scenario names its own model and makes its own telemetry; leave out files, --model, --learn and --run-to-failure"
                        );
                    }

                    var fleet = ScenarioFile.Load(scenarioPath);
                    var policies = Enum.GetValues<SwitchPolicy>()
                        .Select(policy => PolicyTrial.Run(fleet, policy, stop))
                        .ToList();
                    Report(
                        new { Policies = policies },
                        () => BacktestText.Write(policies, terminal),
                        BacktestFiles.Chart(policies),
                        BacktestFiles.Table(policies)
                    );
                    return Task.CompletedTask;
                }

                if (
                    parsed.GetValue(files) is not { Length: > 0 } paths
                    || parsed.GetValue(modelFile) is not { } modelPath
                )
                {
                    throw new BadInputException("give telemetry files and --model, or --scenario");
                }

                var model = ModelFile.Load(modelPath);
                if (model.Learned is not null && !parsed.GetValue(learn))
                {
                    terminal.Warn(
                        "if the model learned from these same units, the figures flatter it; --learn keeps them apart"
                    );
                }

                var units = HistoryFiles.Read(paths, model, fileOptions.Read(parsed), terminal, stop);
                var trials = Finish(
                    Backtest.Run(model, units, parsed.GetValue(learn), parsed.GetValue(runToFailure)),
                    stop
                );
                var scores = Scores(trials, model);
                foreach (var few in scores.Where(score => parsed.GetValue(learn) && score.Units <= RulLearner.MinUnits))
                {
                    terminal.Warn(
                        $"{few.Block}: each unit is forecast from the others, and with {DisplayText.Count(few.Units, "unit")} those may be too few to learn from"
                    );
                }

                Report(
                    new { Blocks = scores },
                    () => scores.ForEach(score => BacktestText.Write(score, terminal)),
                    BacktestFiles.Chart(trials),
                    BacktestFiles.Table(trials)
                );
                return Task.CompletedTask;

                void Report(object document, Action writeText, ChartFile drawing, CsvFile table)
                {
                    (parsed.GetValue(json) ? () => terminal.WriteJson(document) : writeText)();
                    if (parsed.GetValue(chart) is { } chartPath)
                    {
                        drawing.Write(chartPath);
                    }

                    if (parsed.GetValue(csv) is { } csvPath)
                    {
                        table.Write(csvPath);
                    }
                }
            }
        );
        return command;
    }

    private static List<UnitTrial> Finish(IEnumerable<UnitTrial> pending, CancellationToken stop)
    {
        var trials = pending.TakeWhile(_ => !stop.IsCancellationRequested).ToList();
        stop.ThrowIfCancellationRequested();

        if (trials.Count > 0)
        {
            return trials;
        }

        throw new BadInputException(
            "no parameter with limits has a history to forecast. If every unit ran until it failed, add --learn --run-to-failure"
        );
    }

    private static List<BlockScore> Scores(List<UnitTrial> trials, AssetModel model) =>
        [
            .. trials
                .GroupBy(trial => trial.Block)
                .Select(block => new BlockScore(
                    block.Key,
                    block.Count(),
                    block.Count(trial => trial.Life is not null),
                    block.Sum(trial => trial.Watched) / TimeSpan.SecondsPerDay / 365.25,
                    Scorecard.OfForecaster([.. block], model.LeadTime),
                    Scorecard.OfLine([.. block], model.LeadTime)
                )),
        ];
}
