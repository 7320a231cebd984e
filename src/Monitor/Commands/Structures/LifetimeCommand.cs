using System.CommandLine;
using Sparewatch.Ingest.OpenPsa;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary><c>lifetime</c>: ages a model with no telemetry.</summary>
internal sealed class LifetimeCommand : Command
{
    private readonly Argument<string> _model = new("model") { Description = "The model file." };
    private readonly Option<TimeSpan?> _to = SharedOptions.Duration(
        "--to",
        "Where the curve ends. The default is soon after the system has worn out."
    );
    private readonly Option<string> _steps = SharedOptions.Text(
        "--steps",
        "n",
        "The steps of the curve. The default is 200."
    );
    private readonly Option<string> _block = SharedOptions.Text(
        "--block",
        "id",
        "Add this block's deviation and failure probability to the curve."
    );
    private readonly Option<string> _asset = StudyOptions.Asset();
    private readonly AnalysisOutput _output;

    public LifetimeCommand(Terminal terminal)
        : base("lifetime", "Ages a system with no telemetry, and says when each block is switched to its reserve.")
    {
        _output = new AnalysisOutput(terminal, "the curve");
        Add(_model);
        this.AddOptions([_to, _steps, _block, _asset, .. _output.All]);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var analysis = new LifetimeAnalysis { To = parsed.GetValue(_to)?.TotalHours, Block = parsed.GetValue(_block) };
        if (StudyOptions.ReadCount(parsed, _steps, min: 1, ReliabilityAnalysis.MaxSteps) is { } steps)
        {
            analysis = analysis with { Steps = steps };
        }

        var file = AnalysisFile.Read(parsed.GetRequiredValue(_model)) with { Asset = parsed.GetValue(_asset) };
        var (model, inService) = file.ModelWithServiceDate();
        _output.Write((analysis with { Age = DateTime.UtcNow - inService }).Run(model), parsed);
    }
}
