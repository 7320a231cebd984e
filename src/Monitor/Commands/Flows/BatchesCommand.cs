using System.CommandLine;
using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Flows;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Flows;

internal static class BatchesCommand
{
    private const double DefaultMaintenanceCost = 0.1;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("file")
        {
            Description = "A log of failures, or with --intervals a list of the times between them.",
        };
        var intervals = new Option<string>("--intervals")
        {
            Description = "Read intervals between failures, in this unit.",
        }.AcceptOnlyFromAmong("ms", "s", "min", "h", "d", "y");
        var blockColumn = new Option<string>("--block-column")
        {
            Description = "The column that names what failed.",
            HelpName = "heading",
        };
        var only = new Option<string>("--only")
        {
            Description = "Analyse this one asset, in full.",
            HelpName = "asset",
        };
        var period = Options.Duration(
            "--period",
            "What failures are counted over. Default: 30d, or less for a shorter log."
        );
        var cost = NumberOptions.Share(
            "--maintenance-cost",
            "What one maintenance costs, as a share of one failure. Default: 0.1.",
            required: false
        );
        var csv = ReportOptions.Csv("Write every batch to this CSV file.");
        var rules = new RuleOptions();
        var files = new FileOptions();
        var command = new Command(
            "batches",
            "Which failures start the others? Groups failures and ranks the blocks that lead them."
        )
        {
            file,
        };
        rules.AddTo(command);
        var answers = new AnswerOptions(
            command,
            terminal,
            "the intervals of the largest flow, before and after grouping,"
        );
        Array.ForEach<Option>([csv, only, period, cost, intervals, blockColumn], command.Add);
        files.AddTo(command);
        command.SetAction(
            (parsed, stop) =>
            {
                var rule = rules.Read(parsed);
                if (parsed.GetValue(period) == TimeSpan.Zero || parsed.GetValue(cost) == 0)
                {
                    throw new BadInputException(
                        $"{(parsed.GetValue(cost) == 0 ? cost.Name : period.Name)} must be positive"
                    );
                }

                TimeSpan? unit = Durations.TryParse("1" + parsed.GetValue(intervals), out var one) ? one : null;
                var log = FailureLogReader.Read(
                    parsed.GetValue(file)!,
                    files.Read(parsed),
                    parsed.GetValue(blockColumn),
                    unit,
                    stop
                );
                var flows = Select(log.Flows, parsed.GetValue(only));
                var countIn = parsed.GetValue(period);
                var maintenanceCost = parsed.GetValue(cost) ?? DefaultMaintenanceCost;
                var analyses = flows.ConvertAll(flow => FlowAnalysis.Of(flow, rule, countIn, maintenanceCost, stop));
                var shared = rule is null ? RuleSearch.ForAll(analyses) : null;
                if (parsed.GetValue(csv) is { } csvPath)
                {
                    BatchesFiles.Csv(analyses).Write(csvPath);
                }

                answers.Give(
                    parsed,
                    BatchesFiles.Document(analyses, shared?.Rule, log.Counts),
                    () => new BatchesText(terminal, searched: rule is null, unit).Write(analyses, shared, log.Counts),
                    () => BatchesFiles.Chart(analyses.MaxBy(analysis => analysis.Flow.Failures.Length)!)
                );
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private static List<FailureFlow> Select(List<FailureFlow> flows, string? asset)
    {
        if (asset is null)
        {
            return flows;
        }

        if (flows.FindAll(flow => flow.Asset == asset) is { Count: > 0 } found)
        {
            return found;
        }

        throw new BadInputException(
            DisplayText.Printable(
                $"--only: the log has no failure of '{asset}'{Spelling.Suggestion(asset, flows.Select(flow => flow.Asset))}"
            )
        );
    }
}
