using System.CommandLine;
using System.Text.Json.Serialization;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary><c>plan fleet</c>: says how many articles to build so that enough of them work.</summary>
internal sealed class FleetCommand : Command
{
    /// <summary>The table shows this many fleet sizes on each side of the answer.</summary>
    private const int NeighbourRows = 2;

    // The chart's width follows the spread of the number of articles that work. It covers the whole width below the
    // answer, and half of it above. These values were only tuned.
    private const int ChartMarginArticles = 3;
    private const int ChartWidthSigmas = 4;
    private const int ChartStepsBelow = 100;
    private const int ChartStepsAbove = 50;

    private readonly Terminal _terminal;
    private readonly Option<int?> _required = NumberOptions.Count(
        "--required",
        "How many must work.",
        FleetSizing.MaxRequired,
        required: true
    );
    private readonly Option<double?> _reliability = NumberOptions.Share(
        "--reliability",
        "The probability that one of them works."
    );
    private readonly Option<double?> _guarantee = NumberOptions.Share(
        "--guarantee",
        "The probability wanted that enough of them do."
    );
    private readonly AnswerOptions _output;

    public FleetCommand(Terminal terminal)
        : base("fleet", "How many to build so that enough of them work.")
    {
        _terminal = terminal;
        this.AddOptions(_required, _reliability, _guarantee);
        _output = new AnswerOptions(this, terminal, "the guarantee against the number built");
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var required = parsed.GetValue(_required)!.Value;
        var reliability = parsed.GetValue(_reliability)!.Value;
        var guarantee = parsed.GetValue(_guarantee)!.Value;
        var build = FleetSizing.MinToBuild(required, reliability, guarantee);
        var achieved = FleetSizing.Guarantee(required, build, reliability);
        var answer = new Answer(build, required, reliability, guarantee, achieved, build * reliability);
        _output.Write(parsed, answer, () => WriteText(answer), () => Chart(answer));
    }

    private void WriteText(Answer answer)
    {
        _terminal.Out.WriteLine(
            $"Build {DisplayText.Number(answer.Build)}. At least {DisplayText.Number(answer.Required)} "
                + $"will then work with probability {Percent.Of(answer.Achieved)}; "
                + $"on average {DisplayText.Number(answer.ExpectedWorking)} will.\n"
        );
        var rows = Enumerable
            .Range(answer.Build - NeighbourRows, (2 * NeighbourRows) + 1)
            .Where(built => built >= answer.Required)
            .Select(built => RowOf(answer, built));
        _terminal.WriteTable(["Built", "Enough work", $"Meets {Percent.Of(answer.Guarantee)}"], rows);
    }

    private static string[] RowOf(Answer answer, int built) =>
        [
            DisplayText.Number(built),
            Percent.Of(FleetSizing.Guarantee(answer.Required, built, answer.Reliability)),
            built >= answer.Build ? "yes" : "no",
        ];

    private static ChartFile Chart(Answer answer)
    {
        var sigma = Math.Sqrt(answer.Build * (1 - answer.Reliability) / answer.Reliability);
        var width = ChartMarginArticles + (int)(ChartWidthSigmas * sigma);
        var curve = Enumerable
            .Range(-ChartStepsBelow, ChartStepsBelow + ChartStepsAbove + 1)
            .Select(step => Math.Max(answer.Required, answer.Build + (int)(step / (double)ChartStepsBelow * width)))
            .Distinct()
            .Select(built => (X: (double)built, Y: FleetSizing.Guarantee(answer.Required, built, answer.Reliability)))
            .ToList();
        var wanted = new ChartLine("Wanted", [(curve[0].X, answer.Guarantee), (curve[^1].X, answer.Guarantee)])
        {
            Dashed = true,
        };
        var chosen = new ChartPoints("", [(answer.Build, answer.Achieved)]) { Colour = ChartSeries.FirstColour };
        return new ChartFile(
            $"Build {DisplayText.Number(answer.Build)}",
            "Built",
            $"Probability that at least {DisplayText.Number(answer.Required)} work",
            [new ChartLine("Achieved", curve), wanted, chosen]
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
