using System.CommandLine;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Plans;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary><c>plan programme</c>: finds the cheapest mix of better articles and more articles.</summary>
internal sealed class ProgrammeCommand : Command
{
    /// <summary>Each step of the curve is a search of its own, so there are few.</summary>
    private const int ChartSteps = 25;

    // The chart reaches this many times the cheapest plan's spares, and at least the minimum. Both were only tuned.
    private const double ChartSparesFactor = 2.5;
    private const int MinChartSpares = 5;

    private readonly Terminal _terminal;
    private readonly Argument<string> _file = new("plan")
    {
        Description = "The plan file: the need, the guarantee, and what reliability costs.",
    };
    private readonly AnswerOptions _output;

    public ProgrammeCommand(Terminal terminal)
        : base("programme", "The cheapest mix of better articles and more articles.")
    {
        _terminal = terminal;
        Add(_file);
        _output = new AnswerOptions(this, terminal, "the total cost against the number built");
        this.SetCancellableAction(Run);
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var path = parsed.GetValue(_file)!;
        var programme = ProgrammeReader.Load(path);
        var search = new ProgrammeSearch(programme);
        if (search.Cheapest(stop: stop) is not { } plan)
        {
            throw new BadInputException(
                $"{path}: the guarantee is unreachable "
                    + $"with {DisplayText.Count(FleetSizing.MaxBuilt, "article")} built, "
                    + $"{DisplayText.Number(ProgrammeSearch.MaxDevelopmentArticles)} used in development "
                    + $"and {DisplayText.Number(ProgrammeSearch.MaxTests)} tested"
            );
        }

        _output.Write(
            parsed,
            plan,
            () => WriteText(programme, plan),
            () => Chart(programme, plan, built => search.Cheapest(built, stop))
        );
    }

    private void WriteText(Programme programme, ProgrammePlan plan)
    {
        _terminal.Out.WriteLine(
            $"Build {DisplayText.Number(plan.Build)} with a reliability of {Percent.Of(plan.Reliability)}, "
                + $"plus {DisplayText.Number(plan.DevelopmentArticles)} for development{DescribeTests(plan)}."
        );
        _terminal.Out.WriteLine(
            $"At least {DisplayText.Number(programme.Required)} "
                + $"will work with probability {Percent.Of(plan.Guarantee)}."
        );
        _terminal.Out.WriteLine(
            $"Each costs {DisplayText.Number(plan.ArticleCost)} "
                + $"and the programme {DisplayText.Number(plan.TotalCost)}: "
                + $"{DisplayText.Number(plan.UnitCost)} for each one required, "
                + $"or {DisplayText.Number(plan.RelativeUnitCost)} times the cheapest article.\n"
        );
        WriteReliabilitySources(plan);
        _terminal.Out.WriteLine();
        WriteCostShares(plan);
    }

    private static string DescribeTests(ProgrammePlan plan)
    {
        if (plan.Confirmation is not { } tests)
        {
            return "";
        }

        return $" and {DisplayText.Number(tests.Tests)} to confirm {Percent.Of(tests.Level)} "
            + $"with {Percent.Of(tests.Confidence)} confidence";
    }

    private void WriteReliabilitySources(ProgrammePlan plan)
    {
        var redundancySpend = $"{DisplayText.Number(plan.Redundancy.Cost)} an article";
        var qualitySpend = $"{DisplayText.Number(plan.Quality.Cost)} an article";
        var developmentSpend = DisplayText.Count(plan.DevelopmentArticles, "article");
        _terminal.WriteTable(
            ["Reliability from", "Spend", "Factor"],
            [
                ["redundancy", redundancySpend, Percent.Of(plan.Redundancy.Reliability)],
                ["quality", qualitySpend, Percent.Of(plan.Quality.Reliability)],
                ["development", developmentSpend, Percent.Of(plan.DevelopmentReliability)],
            ]
        );
    }

    private void WriteCostShares(ProgrammePlan plan)
    {
        (string Purpose, double Share)[] shares =
        [
            ("the required articles at the least cost", plan.Shares.Base),
            ("reliability, and the articles that fail on average", plan.Shares.Reliability),
            ("the guarantee against bad luck", plan.Shares.Guarantee),
            ("confirmation", plan.Shares.Confirmation),
        ];
        var rows = shares
            .Where(row => row.Share != 0)
            .Select(row =>
                new[] { row.Purpose, DisplayText.Number(row.Share * plan.TotalCost), Percent.Of(row.Share) }
            );
        _terminal.WriteTable(["The money goes to", "Cost", "Share"], rows);
    }

    private static ChartFile Chart(Programme programme, ProgrammePlan plan, Func<int, ProgrammePlan?> cheapestWith)
    {
        var maxSpares = Math.Max(MinChartSpares, ChartSparesFactor * (plan.Build - programme.Required));
        var plans = Enumerable
            .Range(1, ChartSteps)
            .Select(step => programme.Required + (int)(maxSpares * step / ChartSteps))
            .Append(plan.Build)
            .Distinct()
            .Order()
            .Select(cheapestWith)
            .OfType<ProgrammePlan>();
        var curve = new ChartLine("", [.. plans.Select(other => (other.Build, other.TotalCost))]);
        var cheapest = new ChartPoints("Cheapest", [(plan.Build, plan.TotalCost)]);
        return new ChartFile("Better articles, or more of them", "Built", "Least total cost", [curve, cheapest]);
    }
}
