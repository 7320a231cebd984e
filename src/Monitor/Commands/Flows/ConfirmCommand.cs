using System.CommandLine;
using System.Text.Json.Serialization;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

internal static class ConfirmCommand
{
    private static readonly double[] DefaultConfidences = [0.8, 0.9, 0.95, 0.99];

    public static Command Create(Terminal terminal)
    {
        var tests = NumberOptions.Count(
            "--tests",
            "How many articles will be tested.",
            DemonstrationTest.MaxTests,
            required: true
        );
        var assured = NumberOptions.Share("--assured", "The reliability that they are believed to have.");
        var level = NumberOptions.Share("--level", "The reliability that the tests are to confirm.");
        var command = new Command("confirm", "What a test campaign can be expected to confirm.")
        {
            tests,
            assured,
            level,
        };
        var answers = new AnswerOptions(command, terminal, "the confidence against the number of tests");
        command.SetAction(parsed =>
        {
            var answer = Solve(
                parsed.GetValue(tests)!.Value,
                parsed.GetValue(assured)!.Value,
                parsed.GetValue(level)!.Value
            );
            answers.Give(parsed, answer, () => Explain(answer, terminal), () => Chart(answer));
        });
        return command;
    }

    private static Answer Solve(int tests, double assured, double level)
    {
        if (level == 1)
        {
            throw new BadInputException(
                "a --level of 1 is unreachable: no number of tests confirms that nothing ever fails"
            );
        }

        return new Answer(
            new DemonstrationTest(tests, level).Confidence(assured),
            tests,
            assured,
            level,
            assured > level
                ?
                [
                    .. DefaultConfidences.Select(confidence => new Need(
                        confidence,
                        DemonstrationTest.MinTests(assured, level, confidence)
                    )),
                ]
                : []
        );
    }

    private static void Explain(Answer answer, Terminal terminal)
    {
        terminal.Out.WriteLine(
            $"Expect {Percent.Of(answer.Confidence)} confidence that the reliability is at least {Percent.Of(answer.Level)} "
                + $"after {DisplayText.Count(answer.Tests, "test")}, if it is really {Percent.Of(answer.Assured)}.\n"
        );
        if (answer.TestsNeeded.Count == 0)
        {
            terminal.Out.WriteLine("More tests will not confirm it: the level is not below the assured reliability.");
            return;
        }

        terminal.WriteTable(
            ["Confidence", "Tests needed"],
            answer.TestsNeeded.Select(need =>
                new[]
                {
                    Percent.Of(need.Confidence),
                    need.Tests is { } count
                        ? DisplayText.Number(count)
                        : $"more than {DisplayText.Number(DemonstrationTest.MaxTests)}",
                }
            )
        );
    }

    private static ChartFile Chart(Answer answer)
    {
        var most = Math.Max(2 * answer.Tests, answer.TestsNeeded.Max(need => need.Tests) ?? 10);
        var counts = Enumerable.Range(0, 201).Select(step => Math.Max(1, most * step / 200)).Distinct();
        return new ChartFile(
            $"Confirming {Percent.Of(answer.Level)} when the reliability is {Percent.Of(answer.Assured)}",
            "Tests",
            "Expected confidence",
            [
                new ChartLine(
                    "",
                    [
                        .. counts.Select(tests =>
                            (tests, new DemonstrationTest(tests, answer.Level).Confidence(answer.Assured))
                        ),
                    ]
                ),
                new ChartPoints("Planned", [(answer.Tests, answer.Confidence)]),
            ]
        );
    }

    private sealed record Need(
        [property: JsonPropertyName("confidence")] double Confidence,
        [property: JsonPropertyName("tests")] int? Tests
    );

    private sealed record Answer(
        [property: JsonPropertyName("confidence")] double Confidence,
        [property: JsonPropertyName("tests")] int Tests,
        [property: JsonPropertyName("assured")] double Assured,
        [property: JsonPropertyName("level")] double Level,
        [property: JsonPropertyName("tests_needed")] List<Need> TestsNeeded
    );
}
