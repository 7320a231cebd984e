using System.CommandLine;
using System.Text.Json.Serialization;
using Sparewatch.Core.Planning.Allocation;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.Plans;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary><c>plan allocate</c>: chooses each block's grade and number of reserves.</summary>
internal sealed class AllocateCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Argument<string> _file = new("plan")
    {
        Description = "The plan file: a model, each block's grades, and a budget or a reliability to reach.",
    };
    private readonly AnswerOptions _output;

    public AllocateCommand(Terminal terminal)
        : base("allocate", "Which grade and how many reserves each block should get.")
    {
        _terminal = terminal;
        Add(_file);
        _output = new AnswerOptions(this, terminal, "each block's share of the cost, mass and risk");
        this.SetCancellableAction(Run);
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var plan = AllocationReader.Load(parsed.GetValue(_file)!);
        var answer = Describe(plan, Allocator.Solve(plan, stop));
        _output.Write(parsed, answer, () => WriteText(plan, answer), () => Chart(answer));
    }

    private static Answer Describe(AllocationPlan plan, ChosenDesign best)
    {
        var importance = new double[best.Options.Count];
        var structure = SystemStructure.Compile(plan.Model);
        structure.Birnbaum([.. best.Options.Select(option => option.FailureProbability)], importance);

        var systemFailure = best.FailureProbability;
        var blocks = new List<BlockChoice>();
        foreach (var (i, option) in best.Options.Index())
        {
            var id = plan.Model.Blocks[i].Id;
            var reliability = 1 - option.FailureProbability;
            var criticality = systemFailure > 0 ? option.FailureProbability * importance[i] / systemFailure : 0;
            blocks.Add(new(id, option.Grade, option.Reserves, option.Cost, option.Mass, reliability, criticality));
        }

        return new Answer(
            Reliability: 1 - systemFailure,
            FailureProbability: systemFailure,
            best.Cost,
            best.Mass,
            SafetyReliability: 1 - best.SafetyFailureProbability,
            best.IsProven,
            blocks
        );
    }

    private void WriteText(AllocationPlan plan, Answer answer)
    {
        var cost = DescribeUse("cost", answer.Cost, plan.CostBudget);
        var mass = DescribeUse("mass", answer.Mass, plan.MassBudget);
        _terminal.Out.WriteLine(
            $"{DescribeGoal(plan)} works for {Durations.Rounded(plan.Mission)} "
                + $"with probability {Percent.Of(answer.Reliability)}: {cost}, {mass}."
        );
        if (plan.Safety is { } safety)
        {
            _terminal.Out.WriteLine(
                $"'{DisplayText.Printable(safety.Name)}' reaches {Percent.Of(answer.SafetyReliability!.Value)}; "
                    + $"its floor is {Percent.Of(safety.Reliability)}."
            );
        }

        _terminal.Out.WriteLine(
            answer.Proven
                ? "No design does better.\n"
                : "There are too many designs to compare them all, so a better one may exist.\n"
        );
        _terminal.WriteTable(
            ["Block", "Grade", "Reserves", "Cost", "Mass", "Reliability", "Share of risk"],
            answer.Blocks.Select(RowOf)
        );
    }

    private static string DescribeGoal(AllocationPlan plan)
    {
        if (plan.Reliability is not { } target)
        {
            return "The best design within the budget";
        }

        var best = plan.Minimise == Resource.Cost ? "cheapest" : "lightest";
        return $"The {best} design that reaches {Percent.Of(target)}";
    }

    private static string DescribeUse(string resource, double amount, double? budget)
    {
        var used = $"{resource} {DisplayText.Number(amount)}";
        return budget is null ? used : $"{used} of {DisplayText.Number(budget.Value)}";
    }

    private static string[] RowOf(BlockChoice block) =>
        [
            block.Id,
            block.Grade ?? "as modelled",
            DisplayText.Number(block.Reserves),
            DisplayText.Number(block.Cost),
            DisplayText.Number(block.Mass),
            Percent.Of(block.Reliability),
            DisplayText.Chance(block.Criticality),
        ];

    private static ChartFile Chart(Answer answer)
    {
        ChartBars Bars(string name, Func<BlockChoice, double> share) =>
            new(name, [.. answer.Blocks.Select((block, index) => (index, 100 * share(block)))]);
        ChartBars[] bars =
        [
            Bars("Cost", block => block.Cost / answer.Cost),
            Bars("Mass", block => block.Mass / answer.Mass),
            Bars("Risk", block => block.Criticality),
        ];

        // A total of zero has no shares.
        var drawn = bars.Where(series => double.IsFinite(series.Points[0].Y));
        return new ChartFile("Where the budget goes, and where the risk stays", "Block", "Share, %", [.. drawn])
        {
            Categories = [.. answer.Blocks.Select(block => block.Id)],
        };
    }

    /// <param name="Criticality">The share of the system's failure probability that a perfect block removes.</param>
    private sealed record BlockChoice(
        [property: JsonPropertyName("id")] string Id,
        [property: JsonPropertyName("grade")] string? Grade,
        [property: JsonPropertyName("reserves")] int Reserves,
        [property: JsonPropertyName("cost")] double Cost,
        [property: JsonPropertyName("mass")] double Mass,
        [property: JsonPropertyName("reliability")] double Reliability,
        [property: JsonPropertyName("criticality")] double Criticality
    );

    private sealed record Answer(
        [property: JsonPropertyName("reliability")] double Reliability,
        [property: JsonPropertyName("failure_probability")] double FailureProbability,
        [property: JsonPropertyName("cost")] double Cost,
        [property: JsonPropertyName("mass")] double Mass,
        [property: JsonPropertyName("safety_reliability")] double? SafetyReliability,
        [property: JsonPropertyName("proven")] bool Proven,
        [property: JsonPropertyName("blocks")] List<BlockChoice> Blocks
    );
}
