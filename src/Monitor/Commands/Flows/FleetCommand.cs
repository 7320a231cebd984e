using System.CommandLine;
using System.Text.Json.Serialization;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

internal static class FleetCommand
{
    public static Command Create(Terminal terminal)
    {
        var required = NumberOptions.Count(
            "--required",
            "How many must work.",
            FleetSizing.MaxRequired,
            required: true
        );
        var reliability = NumberOptions.Share("--reliability", "The probability that one of them works.");
        var guarantee = NumberOptions.Share("--guarantee", "The probability wanted that enough of them do.");
        var command = new Command("fleet", "How many to build so that enough of them work.")
        {
            required,
            reliability,
            guarantee,
        };
        var answers = new AnswerOptions(command, terminal, "the guarantee against the number built");
        command.SetAction(parsed =>
        {
            var need = parsed.GetValue(required)!.Value;
            var each = parsed.GetValue(reliability)!.Value;
            var wanted = parsed.GetValue(guarantee)!.Value;
            var build = FleetSizing.MinToBuild(need, each, wanted);
            var answer = new Answer(build, need, each, wanted, FleetSizing.Guarantee(need, build, each), build * each);
            answers.Give(parsed, answer, () => Explain(answer, terminal), () => Chart(answer));
        });
        return command;
    }

    private static void Explain(Answer answer, Terminal terminal)
    {
        terminal.Out.WriteLine(
            $"Build {DisplayText.Number(answer.Build)}. At least {DisplayText.Number(answer.Required)} will then work with probability {Percent.Of(answer.Achieved)}; "
                + $"on average {DisplayText.Number(answer.ExpectedWorking)} will.\n"
        );
        terminal.WriteTable(
            ["Built", "Enough work", $"Meets {Percent.Of(answer.Guarantee)}"],
            Enumerable
                .Range(answer.Build - 2, 5)
                .Where(built => built >= answer.Required)
                .Select(built =>
                    new[]
                    {
                        DisplayText.Number(built),
                        Percent.Of(FleetSizing.Guarantee(answer.Required, built, answer.Reliability)),
                        built >= answer.Build ? "yes" : "no",
                    }
                )
        );
    }

    private static ChartFile Chart(Answer answer)
    {
        var reach = 3 + (int)(4 * Math.Sqrt(answer.Build * (1 - answer.Reliability) / answer.Reliability));
        List<(double X, double Y)> curve =
        [
            .. Enumerable
                .Range(-100, 151)
                .Select(step => Math.Max(answer.Required, answer.Build + (int)(step / 100.0 * reach)))
                .Distinct()
                .Select(built => ((double)built, FleetSizing.Guarantee(answer.Required, built, answer.Reliability))),
        ];
        return new ChartFile(
            $"Build {DisplayText.Number(answer.Build)}",
            "Built",
            $"Probability that at least {DisplayText.Number(answer.Required)} work",
            [
                new ChartLine("Achieved", curve),
                new ChartLine("Wanted", [(curve[0].X, answer.Guarantee), (curve[^1].X, answer.Guarantee)])
                {
                    Dashed = true,
                },
                new ChartPoints("", [(answer.Build, answer.Achieved)]) { Colour = 0 },
            ]
        );
    }

    private sealed record Answer(
        [property: JsonPropertyName("build")] int Build,
        [property: JsonPropertyName("required")] int Required,
        [property: JsonPropertyName("reliability")] double Reliability,
        [property: JsonPropertyName("guarantee")] double Guarantee,
        [property: JsonPropertyName("achieved")] double Achieved,
        [property: JsonPropertyName("expected_working")] double ExpectedWorking
    );
}
