using System.CommandLine;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Analysis.Reports;
using Sparewatch.Simulator.Scenarios;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary><c>backtest</c>: scores forecasts against what then happened, or compares switch policies.</summary>
internal sealed class BacktestCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Argument<string[]> _files = new("files")
    {
        Description = "Recorded telemetry, and any events.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<bool> _learn = new("--learn")
    {
        Description =
            $"Learn from the same units, in {Backtest.Folds} folds, so that none is forecast by a model that saw it.",
    };
    private readonly Option<string> _model = SharedOptions.Model(required: false);
    private readonly Option<bool> _runToFailure = HistoryFiles.RunToFailureOption();
    private readonly Option<string> _scenario = SharedOptions.Text(
        "--scenario",
        "file",
        "Instead of files: compare the switch policies on this simulated fleet."
    );
    private readonly Option<string> _chart = ReportOptions.Chart();
    private readonly Option<string> _csv = ReportOptions.Csv(
        "Write every forecast, or every policy's figures, to this CSV file."
    );
    private readonly Option<bool> _json = SharedOptions.Json();
    private readonly FileOptions _fileOptions = new();

    public BacktestCommand(Terminal terminal)
        : base("backtest", "Score forecasts against what then happened, beside a straight line.")
    {
        _terminal = terminal;
        Add(_files);
        this.AddOptions(_model, _learn, _runToFailure, _scenario, _chart, _csv, _json);
        _fileOptions.AddTo(this);
        this.SetCancellableAction(Run);
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        if (parsed.GetValue(_scenario) is { } scenarioPath)
        {
            ComparePolicies(scenarioPath, parsed, stop);
        }
        else
        {
            ScoreForecasts(parsed, stop);
        }
    }

    private void ComparePolicies(string scenarioPath, ParseResult parsed, CancellationToken stop)
    {
        var hasOptionsForFiles =
            parsed.GetValue(_files)?.Length > 0
            || parsed.GetValue(_model) is not null
            || parsed.GetValue(_learn)
            || parsed.GetValue(_runToFailure);
        if (hasOptionsForFiles)
        {
            throw new BadInputException(
                "--scenario names its own model and makes its own telemetry; "
                    + "leave out files, --model, --learn and --run-to-failure"
            );
        }

        var scenario = ScenarioFile.Load(scenarioPath);
        var policies = Enum.GetValues<SwitchPolicy>()
            .Select(policy => PolicyTrial.Run(scenario, policy, stop))
            .ToList();
        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(new { Policies = policies });
        }
        else
        {
            BacktestText.Write(policies, _terminal);
        }

        WriteFiles(parsed, BacktestFiles.Chart(policies), BacktestFiles.Table(policies));
    }

    private void ScoreForecasts(ParseResult parsed, CancellationToken stop)
    {
        if (parsed.GetValue(_files) is not { Length: > 0 } paths || parsed.GetValue(_model) is not { } modelPath)
        {
            throw new BadInputException("give telemetry files and --model, or --scenario");
        }

        var model = ModelFile.Load(modelPath);
        var learns = parsed.GetValue(_learn);
        if (model.Learned is not null && !learns)
        {
            _terminal.Warn(
                "if the model learned from these same units, the figures flatter it; --learn keeps them apart"
            );
        }

        var units = HistoryFiles.Read(paths, model, _fileOptions.Read(parsed), _terminal, stop);
        var trials = RunTrials(Backtest.Run(model, units, learns, parsed.GetValue(_runToFailure)), stop);
        var scores = trials
            .GroupBy(trial => trial.Block)
            .Select(block => BlockScore.Of(block.Key, [.. block], model.LeadTime))
            .ToList();
        if (learns)
        {
            WarnOfFewUnits(scores);
        }

        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(new { Blocks = scores });
        }
        else
        {
            BacktestText.Write(scores, _terminal);
        }

        WriteFiles(parsed, BacktestFiles.Chart(trials), BacktestFiles.Table(trials));
    }

    /// <summary>Each trial runs as it is enumerated, so the work can be stopped between two.</summary>
    private static List<UnitTrial> RunTrials(IEnumerable<UnitTrial> pending, CancellationToken stop)
    {
        var trials = pending.TakeWhile(_ => !stop.IsCancellationRequested).ToList();
        stop.ThrowIfCancellationRequested();
        if (trials.Count == 0)
        {
            throw new BadInputException(
                "no parameter with limits has a history to forecast. "
                    + "If every unit ran until it failed, add --learn --run-to-failure"
            );
        }

        return trials;
    }

    private void WarnOfFewUnits(List<BlockScore> scores)
    {
        foreach (var score in scores.Where(score => score.Units <= RulLearner.MinUnits))
        {
            _terminal.Warn(
                $"{score.Block}: each unit is forecast from the others, "
                    + $"and with {DisplayText.Count(score.Units, "unit")} those may be too few to learn from"
            );
        }
    }

    private void WriteFiles(ParseResult parsed, ChartFile chart, CsvFile table)
    {
        if (parsed.GetValue(_chart) is { } chartPath)
        {
            chart.Write(chartPath);
        }

        if (parsed.GetValue(_csv) is { } csvPath)
        {
            table.Write(csvPath);
        }
    }
}
