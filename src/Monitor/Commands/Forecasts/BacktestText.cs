using System.Globalization;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>A backtest's figures as a table.</summary>
internal static class BacktestText
{
    private static readonly (string Name, Func<Scorecard, string> Figure)[] Rows =
    [
        ("Error, of the remaining life", card => Percent(card.Error)),
        ("90% band holds the truth", card => Percent(card.Coverage)),
        ("Band width, of the remaining life", card => Percent(card.BandWidth)),
        ("Within 20% (alpha-lambda)", card => Percent(card.AlphaLambda)),
        ("Prognostic horizon", card => Hours(card.PrognosticHorizonHours)),
        ("Warning time", card => Hours(card.WarningHours)),
        ("Units with no warning", card => $"{card.Unwarned}"),
        ("False alarms", card => $"{card.FalseAlarms}"),
    ];

    public static void Write(BlockScore score, Terminal terminal)
    {
        terminal.Out.WriteLine(
            $"{DisplayText.Printable(score.Block)}: {DisplayText.Count(score.Units, "unit")} watched for {Hours(score.Years * 365.25 * 24)} in all; "
                + $"{score.Ended} wore out, giving {DisplayText.Count(score.Forecast.Forecasts, "forecast")} at 50, 70 and 90% of life."
        );
        terminal.WriteTable(
            ["Measure", "Sparewatch", "Straight line"],
            Rows.Select(row => new[] { row.Name, row.Figure(score.Forecast), row.Figure(score.StraightLine) })
        );
        terminal.Out.WriteLine();
    }

    public static void Write(List<PolicyScore> policies, Terminal terminal) =>
        terminal.WriteTable(
            ["Policy", "Switches", "Needless", "Failed before a switch", "Life left unused"],
            policies.Select(score =>
                new[]
                {
                    DisplayText.Name(score.Policy),
                    $"{score.Switches}",
                    $"{score.Needless}",
                    $"{score.FailedFirst}",
                    Percent(score.LifeUnused),
                }
            )
        );

    public static string Hours(double? hours) =>
        hours is { } known ? Durations.Rounded(TimeSpan.FromHours(Math.Min(known, 2e8))) : "-";

    private static string Percent(double? share) =>
        share is { } known ? (100 * known).ToString("0", CultureInfo.InvariantCulture) + "%" : "-";
}
