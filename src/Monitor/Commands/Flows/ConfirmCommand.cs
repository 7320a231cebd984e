using System.CommandLine;
using System.Text.Json.Serialization;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary><c>plan confirm</c>: says what confidence a test campaign can be expected to give.</summary>
internal sealed class ConfirmCommand : Command
{
    /// <summary>The curve is drawn in this many steps, which looks smooth.</summary>
    private const int ChartSteps = 200;

    /// <summary>The chart reaches at least this far when no number of tests is enough.</summary>
    private const int DefaultChartTests = 10;

    /// <summary>The answer says how many tests each of these would need.</summary>
    private static readonly double[] DefaultConfidences = [0.8, 0.9, 0.95, 0.99];

    private readonly Terminal _terminal;
    private readonly Option<int?> _tests = NumberOptions.Count(
        "--tests",
        "How many articles will be tested.",
        DemonstrationTest.MaxTests,
        required: true
    );
    private readonly Option<double?> _assured = NumberOptions.Share(
        "--assured",
        "The reliability that they are believed to have."
    );
    private readonly Option<double?> _level = NumberOptions.Share(
        "--level",
        "The reliability that the tests are to confirm."
    );
    private readonly AnswerOptions _output;

    public ConfirmCommand(Terminal terminal)
        : base("confirm", "What a test campaign can be expected to confirm.")
    {
        _terminal = terminal;
        this.AddOptions(_tests, _assured, _level);
        _output = new AnswerOptions(this, terminal, "the confidence against the number of tests");
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var tests = parsed.GetValue(_tests)!.Value;
        var assured = parsed.GetValue(_assured)!.Value;
        var level = parsed.GetValue(_level)!.Value;
        var answer = Solve(tests, assured, level);
        _output.Write(parsed, answer, () => WriteText(answer), () => Chart(answer));
    }

    private static Answer Solve(int tests, double assured, double level)
    {
        if (level == 1)
        {
            throw new BadInputException(
                "a --level of 1 is unreachable: no number of tests confirms that nothing ever fails"
            );
        }

        var expectedConfidence = new DemonstrationTest(tests, level).Confidence(assured);
        var needs = new List<Need>();
        if (assured > level)
        {
            foreach (var confidence in DefaultConfidences)
            {
                needs.Add(new Need(confidence, DemonstrationTest.MinTests(assured, level, confidence)));
            }
        }

        return new Answer(expectedConfidence, tests, assured, level, needs);
    }

    private void WriteText(Answer answer)
    {
        _terminal.Out.WriteLine(
            $"Expect {Percent.Of(answer.Confidence)} confidence "
                + $"that the reliability is at least {Percent.Of(answer.Level)} "
                + $"after {DisplayText.Count(answer.Tests, "test")}, if it is really {Percent.Of(answer.Assured)}.\n"
        );
        if (answer.TestsNeeded.Count == 0)
        {
            _terminal.Out.WriteLine("More tests will not confirm it: the level is not below the assured reliability.");
            return;
        }

        _terminal.WriteTable(["Confidence", "Tests needed"], answer.TestsNeeded.Select(RowOf));
    }

    private static string[] RowOf(Need need)
    {
        var tests = need.Tests is { } count
            ? DisplayText.Number(count)
            : $"more than {DisplayText.Number(DemonstrationTest.MaxTests)}";
        return [Percent.Of(need.Confidence), tests];
    }

    private static ChartFile Chart(Answer answer)
    {
        var maxTests = Math.Max(2 * answer.Tests, answer.TestsNeeded.Max(need => need.Tests) ?? DefaultChartTests);
        var curve = Enumerable
            .Range(0, ChartSteps + 1)
            .Select(step => Math.Max(1, maxTests * step / ChartSteps))
            .Distinct()
            .Select(tests => ((double)tests, new DemonstrationTest(tests, answer.Level).Confidence(answer.Assured)));
        return new ChartFile(
            $"Confirming {Percent.Of(answer.Level)} when the reliability is {Percent.Of(answer.Assured)}",
            "Tests",
            "Expected confidence",
            [new ChartLine("", [.. curve]), new ChartPoints("Planned", [(answer.Tests, answer.Confidence)])]
        );
    }

    /// <summary>The tests that a confidence needs, or null if they are more than the limit.</summary>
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
