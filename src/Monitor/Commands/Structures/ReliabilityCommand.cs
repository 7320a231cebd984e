using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.OpenPsa;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary><c>reliability</c>: computes the failure probability of a model or a fault tree, or bounds it.</summary>
internal sealed class ReliabilityCommand : Command
{
    private readonly Option<TimeSpan?> _to = SharedOptions.Duration(
        "--to",
        "Add a curve over time that ends here. It is also the default for --at."
    );
    private readonly Option<TimeSpan?> _from = SharedOptions.Duration(
        "--from",
        "Where the curve starts. The default is 0h."
    );
    private readonly Option<string> _steps = SharedOptions.Text(
        "--steps",
        "n",
        "The steps of the curve. The default is 20."
    );
    private readonly Option<string> _cutSets = SharedOptions.Text(
        "--cut-sets",
        "n",
        "List this many of the most probable minimal cut sets."
    );
    private readonly Option<string> _sweep = SharedOptions.Text(
        "--sweep",
        "values",
        "Give every unit each of these reliabilities in turn: 0.6,0.8,0.9 or first:last:step."
    );
    private readonly Option<string[]> _fixed = StudyOptions.Elements(
        "--fixed",
        "Elements that keep their own reliability in the sweep."
    );
    private readonly Option<string> _export = ReportOptions.Output(
        "--export",
        "Write the model to this file as an Open-PSA fault tree.",
        ".xml"
    );
    private readonly Option<bool> _bounds = new("--bounds")
    {
        Description = "Give proven bounds at once. Without this, only a structure too large to solve gets them.",
    };
    private readonly StudyOptions _study = new();
    private readonly AnalysisOutput _output;

    public ReliabilityCommand(Terminal terminal)
        : base(
            "reliability",
            "Computes the exact failure probability of a model or a fault tree, and what it depends on."
        )
    {
        _output = new AnalysisOutput(terminal, "the first table (sweep, curve, cut sets or importance)");
        _study.AddTo(this, [_to, _from, _steps, _cutSets, _sweep, _fixed, _export, _bounds]);
        this.AddOptions(_output.All);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        Require(parsed, _to, dependents: [_from, _steps]);
        Require(parsed, _sweep, dependents: [_fixed]);
        var analysis = ReadAnalysis(parsed);
        var files = _study.ReadFiles(parsed);
        if (parsed.GetValue(_export) is { } path)
        {
            File.WriteAllText(path, OpenPsaWriter.Write(files[0].Model()));
        }

        var limits = _study.ReadLimits(parsed);
        var stressed = _study.ReadTree(files, parsed);
        var result = parsed.GetValue(_bounds)
            ? new BoundsAnalysis(analysis, "--bounds was given").Run(stressed, limits)
            : analysis.Run(stressed, limits);
        _output.Write(result, parsed);
    }

    private ReliabilityAnalysis ReadAnalysis(ParseResult parsed)
    {
        var endHours = parsed.GetValue(_to)?.TotalHours;
        var analysis = new ReliabilityAnalysis(_study.ReadHours(parsed) ?? endHours ?? StudyConditions.DefaultHours)
        {
            To = endHours,
            From = parsed.GetValue(_from)?.TotalHours ?? 0,
            CutSets = StudyOptions.ReadCount(parsed, _cutSets, min: 1, CutSets.MaxCount) ?? 0,
            Sweep = parsed.GetValue(_sweep),
            Fixed = parsed.GetValue(_fixed) ?? [],
        };
        var steps = StudyOptions.ReadCount(parsed, _steps, min: 1, ReliabilityAnalysis.MaxSteps);
        return analysis with { Steps = steps ?? analysis.Steps };
    }

    /// <summary>Refuses options that mean nothing without another.</summary>
    private static void Require(ParseResult parsed, Option needed, Option[] dependents)
    {
        var given = Array.Find(dependents, option => parsed.GetResult(option) is not null);
        if (given is not null && parsed.GetResult(needed) is null)
        {
            throw new BadInputException($"{given.Name} needs {needed.Name}");
        }
    }
}
