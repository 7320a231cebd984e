using System.CommandLine;
using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Flows;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary><c>batches</c>: groups a log of failures into batches, and ranks the blocks that lead them.</summary>
internal sealed class BatchesCommand : Command
{
    /// <summary>The cost of one maintenance, as a share of the cost of one failure.</summary>
    private const double DefaultMaintenanceCost = 0.1;

    private readonly Terminal _terminal;
    private readonly Argument<string> _file = new("file")
    {
        Description = "A log of failures, or with --intervals a list of the times between them.",
    };
    private readonly Option<string> _intervals = new Option<string>("--intervals")
    {
        Description = "Read intervals between failures, in this unit.",
    }.AcceptOnlyFromAmong("ms", "s", "min", "h", "d", "y");
    private readonly Option<string> _blockColumn = SharedOptions.Text(
        "--block-column",
        "heading",
        "The column that names what failed."
    );
    private readonly Option<string> _only = SharedOptions.Text("--only", "asset", "Analyse this one asset, in full.");
    private readonly Option<TimeSpan?> _period = SharedOptions.Duration(
        "--period",
        "What failures are counted over. Default: 30d, or less for a shorter log."
    );
    private readonly Option<double?> _cost = NumberOptions.Share(
        "--maintenance-cost",
        "What one maintenance costs, as a share of one failure. Default: 0.1.",
        required: false
    );
    private readonly Option<string> _csv = ReportOptions.Csv("Write every batch to this CSV file.");
    private readonly RuleOptions _ruleOptions = new();
    private readonly FileOptions _fileOptions = new();
    private readonly AnswerOptions _output;

    public BatchesCommand(Terminal terminal)
        : base("batches", "Which failures start the others? Groups failures and ranks the blocks that lead them.")
    {
        _terminal = terminal;
        Add(_file);
        _ruleOptions.AddTo(this);
        _output = new AnswerOptions(this, terminal, "the intervals of the largest flow, before and after grouping,");
        this.AddOptions(_csv, _only, _period, _cost, _intervals, _blockColumn);
        _fileOptions.AddEventOptionsTo(this);
        this.SetCancellableAction(Run);
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var rule = _ruleOptions.Read(parsed);
        var maintenanceCost = parsed.GetValue(_cost) ?? DefaultMaintenanceCost;
        if (maintenanceCost == 0)
        {
            throw new BadInputException($"{_cost.Name} must be positive");
        }

        var period = parsed.GetValue(_period);
        if (period == TimeSpan.Zero)
        {
            throw new BadInputException($"{_period.Name} must be positive");
        }

        var path = parsed.GetValue(_file)!;
        var unit = ReadIntervalUnit(parsed);
        var log = FailureLogReader.Read(path, _fileOptions.Read(parsed), parsed.GetValue(_blockColumn), unit, stop);
        var flows = FlowsOf(log.Flows, parsed.GetValue(_only));
        var analyses = flows.ConvertAll(flow => FlowAnalysis.Of(flow, rule, period, maintenanceCost, stop));
        var suggested = rule is null ? RuleSearch.FindSharedRule(analyses) : null;
        if (parsed.GetValue(_csv) is { } csvPath)
        {
            BatchesFiles.Csv(analyses).Write(csvPath);
        }

        var text = new BatchesText(_terminal, isRuleSearched: rule is null, unit);
        _output.Write(
            parsed,
            BatchesFiles.Document(analyses, suggested?.Rule, log.Counts),
            () => text.Write(analyses, suggested, log.Counts),
            () => BatchesFiles.Chart(analyses.MaxBy(analysis => analysis.Flow.Failures.Length)!)
        );
    }

    /// <returns>Null when the file is a log, not a list of intervals.</returns>
    private TimeSpan? ReadIntervalUnit(ParseResult parsed) =>
        Durations.TryParse("1" + parsed.GetValue(_intervals), out var unit) ? unit : null;

    /// <param name="asset">Null for every asset.</param>
    private static List<FailureFlow> FlowsOf(List<FailureFlow> flows, string? asset)
    {
        if (asset is null)
        {
            return flows;
        }

        var found = flows.FindAll(flow => flow.Asset == asset);
        if (found.Count > 0)
        {
            return found;
        }

        var suggestion = Spelling.Suggestion(asset, flows.Select(flow => flow.Asset));
        throw new BadInputException(DisplayText.Printable($"--only: the log has no failure of '{asset}'{suggestion}"));
    }
}
