using System.CommandLine;
using System.Text.Json.Serialization;
using Sparewatch.Core.Planning.Allocation;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.Plans;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

internal static class AllocateCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("plan")
        {
            Description = "The plan file: a model, each block's grades, and a budget or a reliability to reach.",
        };
        var command = new Command("allocate", "Which grade and how many reserves each block should get.") { file };
        var answers = new AnswerOptions(command, terminal, "each block's share of the cost, mass and risk");
        command.SetAction(
            (parsed, stop) =>
            {
                var plan = AllocationReader.Load(parsed.GetValue(file)!);
                var answer = Describe(plan, Allocator.Solve(plan, stop));
                answers.Give(parsed, answer, () => Explain(plan, answer, terminal), () => Chart(answer));
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private static Answer Describe(AllocationPlan plan, Allocated best)
    {
        var importance = new double[best.Options.Count];
        SystemStructure
            .Compile(plan.Model)
            .Birnbaum([.. best.Options.Select(option => option.FailureProbability)], importance);
        var blocks = best.Options.Select(
            (option, i) =>
                new Choice(
                    plan.Model.Blocks[i].Id,
                    option.Grade,
                    option.Reserves,
                    option.Cost,
                    option.Mass,
                    1 - option.FailureProbability,
                    best.FailureProbability > 0
                        ? option.FailureProbability * importance[i] / best.FailureProbability
                        : 0
                )
        );
        return new Answer(
            1 - best.FailureProbability,
            best.FailureProbability,
            best.Cost,
            best.Mass,
            1 - best.SafetyFailureProbability,
            best.Proven,
            [.. blocks]
        );
    }

    private static void Explain(AllocationPlan plan, Answer answer, Terminal terminal)
    {
        static string Used(string resource, double amount, double? budget) =>
            $"{resource} {DisplayText.Number(amount)}{(budget is { } most ? $" of {DisplayText.Number(most)}" : "")}";
        var design = plan.Reliability is { } target
            ? $"The {(plan.Minimise == Resource.Cost ? "cheapest" : "lightest")} design that reaches {Percent.Of(target)}"
            : "The best design within the budget";
        terminal.Out.WriteLine(
            $"{design} works for {Durations.Rounded(plan.Mission)} with probability {Percent.Of(answer.Reliability)}: "
                + $"{Used("cost", answer.Cost, plan.CostBudget)}, {Used("mass", answer.Mass, plan.MassBudget)}."
        );
        if (plan.Safety is { } safety)
        {
            terminal.Out.WriteLine(
                $"'{DisplayText.Printable(safety.Name)}' reaches {Percent.Of(answer.SafetyReliability!.Value)}; its floor is {Percent.Of(safety.Reliability)}."
            );
        }

        terminal.Out.WriteLine(
            answer.Proven
                ? "No design does better.\n"
                : "There are too many designs to compare them all, so a better one may exist.\n"
        );
        terminal.WriteTable(
            ["Block", "Grade", "Reserves", "Cost", "Mass", "Reliability", "Share of risk"],
            answer.Blocks.Select(block =>
                new[]
                {
                    block.Id,
                    block.Grade ?? "as modelled",
                    DisplayText.Number(block.Reserves),
                    DisplayText.Number(block.Cost),
                    DisplayText.Number(block.Mass),
                    Percent.Of(block.Reliability),
                    DisplayText.Chance(block.Criticality),
                }
            )
        );
    }

    private static ChartFile Chart(Answer answer)
    {
        ChartBars Bars(string name, Func<Choice, double> share) =>
            new(name, [.. answer.Blocks.Select((block, place) => (place, 100 * share(block)))]);
        ChartBars[] bars =
        [
            Bars("Cost", block => block.Cost / answer.Cost),
            Bars("Mass", block => block.Mass / answer.Mass),
            Bars("Risk", block => block.Criticality),
        ];
        return new ChartFile(
            "Where the budget goes, and where the risk stays",
            "Block",
            "Share, %",
            [.. bars.Where(series => double.IsFinite(series.Points[0].Y))]
        )
        {
            Categories = [.. answer.Blocks.Select(block => block.Id)],
        };
    }

    /// <param name="Criticality">The share of the system's failure probability that a perfect block would remove.</param>
    private sealed record Choice(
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
        [property: JsonPropertyName("blocks")] List<Choice> Blocks
    );
}
