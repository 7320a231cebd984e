using System.CommandLine;
using Sparewatch.Core.Structures;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary><c>survivability</c>: computes the probability that a system works after damage.</summary>
internal sealed class SurvivabilityCommand : Command
{
    /// <summary>The largest value of --worst.</summary>
    private const int MaxWorstSets = 100;

    private readonly Option<string> _upTo = SharedOptions.Text(
        "--up-to",
        "k",
        "The largest number of damaged elements. The default is 10, or all if there are fewer."
    );
    private readonly Option<string> _partial = SharedOptions.Text(
        "--partial",
        "p",
        "The reliability that damage leaves an element. The default is 0: full damage."
    );
    private readonly Option<string> _chance = SharedOptions.Text(
        "--chance",
        "p",
        "The probability that the damage happens at all. The default is 1."
    );
    private readonly Option<string[]> _protect = StudyOptions.Elements("--protect", "Elements that are never damaged.");
    private readonly Option<string[]> _damage = StudyOptions.Elements(
        "--damage",
        "Also give the result for just these elements; radio=0.7 sets what is left of one."
    );
    private readonly Option<string> _worst = SharedOptions.Text(
        "--worst",
        "n",
        "How many of the worst sets to name for each k. The default is 3."
    );
    private readonly StudyOptions _study = new();
    private readonly AnalysisOutput _output;

    public SurvivabilityCommand(Terminal terminal)
        : base("survivability", "Computes the probability of working after damage to k elements.")
    {
        _output = new AnalysisOutput(terminal, "the curve");
        _study.AddTo(this, [_upTo, _partial, _chance, _protect, _damage, _worst]);
        this.AddOptions(_output.All);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var analysis = ReadAnalysis(parsed);
        var stressed = _study.ReadTree(_study.ReadFiles(parsed), parsed);
        var evaluator = FaultTreeEvaluator.Of(stressed, _study.ReadLimits(parsed));
        _output.Write(analysis.Run(evaluator), parsed);
    }

    private SurvivabilityAnalysis ReadAnalysis(ParseResult parsed)
    {
        var analysis = new SurvivabilityAnalysis(_study.ReadHours(parsed) ?? StudyConditions.DefaultHours)
        {
            UpTo = StudyOptions.ReadCount(parsed, _upTo, min: 0, SurvivabilityAnalysis.MaxHits),
            Remaining = ElementList.Probability(_partial.Name, parsed.GetValue(_partial) ?? "0"),
            Chance = ElementList.Probability(_chance.Name, parsed.GetValue(_chance) ?? "1"),
            Protected = parsed.GetValue(_protect) ?? [],
            Damaged = parsed.GetValue(_damage) ?? [],
        };
        var worstSets = StudyOptions.ReadCount(parsed, _worst, min: 1, MaxWorstSets);
        return analysis with { WorstSets = worstSets ?? analysis.WorstSets };
    }
}
