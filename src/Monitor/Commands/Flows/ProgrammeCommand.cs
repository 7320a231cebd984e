using System.CommandLine;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Plans;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

internal static class ProgrammeCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("plan")
        {
            Description = "The plan file: the need, the guarantee, and what reliability costs.",
        };
        var command = new Command("programme", "The cheapest mix of better articles and more articles.") { file };
        var answers = new AnswerOptions(command, terminal, "the total cost against the number built");
        command.SetAction(
            (parsed, stop) =>
            {
                var programme = ProgrammeReader.Load(parsed.GetValue(file)!);
                var search = new ProgrammeSearch(programme);
                var plan = search.Cheapest(stop: stop)
                    ?? throw new BadInputException(
                        $"{parsed.GetValue(file)}: the guarantee is unreachable with {DisplayText.Count(FleetSizing.MaxBuilt, "article")} built, "
                            + $"{DisplayText.Number(ProgrammeSearch.MaxDevelopment)} used in development and {DisplayText.Number(ProgrammeSearch.MaxTests)} tested"
                    );
                answers.Give(
                    parsed,
                    plan,
                    () => Explain(programme, plan, terminal),
                    () => Chart(programme, plan, built => search.Cheapest(built, stop))
                );
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private static void Explain(Programme programme, ProgrammePlan plan, Terminal terminal)
    {
        var tested = plan.Confirmation is { } tests
            ? $" and {DisplayText.Number(tests.Tests)} to confirm {Percent.Of(tests.Level)} with {Percent.Of(tests.Confidence)} confidence"
            : "";
        terminal.Out.WriteLine(
            $"Build {DisplayText.Number(plan.Build)} with a reliability of {Percent.Of(plan.Reliability)}, "
                + $"plus {DisplayText.Number(plan.DevelopmentArticles)} for development{tested}."
        );
        terminal.Out.WriteLine(
            $"At least {DisplayText.Number(programme.Required)} will work with probability {Percent.Of(plan.Guarantee)}."
        );
        terminal.Out.WriteLine(
            $"Each costs {DisplayText.Number(plan.ArticleCost)} and the programme {DisplayText.Number(plan.TotalCost)}: "
                + $"{DisplayText.Number(plan.UnitCost)} for each one required, or {DisplayText.Number(plan.RelativeUnitCost)} times the cheapest article.\n"
        );
        terminal.WriteTable(
            ["Reliability from", "Spend", "Factor"],
            [
                [
                    "redundancy",
                    $"{DisplayText.Number(plan.Redundancy.Cost)} an article",
                    Percent.Of(plan.Redundancy.Reliability),
                ],
                [
                    "quality",
                    $"{DisplayText.Number(plan.Quality.Cost)} an article",
                    Percent.Of(plan.Quality.Reliability),
                ],
                [
                    "development",
                    DisplayText.Count(plan.DevelopmentArticles, "article"),
                    Percent.Of(plan.DevelopmentReliability),
                ],
            ]
        );
        terminal.Out.WriteLine();
        (string Purpose, double Share)[] shares =
        [
            ("the required articles at the least cost", plan.Shares.Base),
            ("reliability, and the articles that fail on average", plan.Shares.Reliability),
            ("the guarantee against bad luck", plan.Shares.Guarantee),
            ("confirmation", plan.Shares.Confirmation),
        ];
        terminal.WriteTable(
            ["The money goes to", "Cost", "Share"],
            shares
                .Where(row => row.Share != 0)
                .Select(row =>
                    new[] { row.Purpose, DisplayText.Number(row.Share * plan.TotalCost), Percent.Of(row.Share) }
                )
        );
    }

    private static ChartFile Chart(Programme programme, ProgrammePlan plan, Func<int, ProgrammePlan?> cheapestWith)
    {
        var spares = Math.Max(5, 2.5 * (plan.Build - programme.Required));
        var plans = Enumerable
            .Range(1, 25)
            .Select(step => programme.Required + (int)(spares * step / 25))
            .Append(plan.Build)
            .Distinct()
            .Order()
            .Select(cheapestWith);
        return new ChartFile(
            "Better articles, or more of them",
            "Built",
            "Least total cost",
            [
                new ChartLine("", [.. plans.OfType<ProgrammePlan>().Select(other => (other.Build, other.TotalCost))]),
                new ChartPoints("Cheapest", [(plan.Build, plan.TotalCost)]),
            ]
        );
    }
}
