using System.Globalization;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>Writes a backtest's figures as tables.</summary>
internal static class BacktestText
{
    /// <summary>A forecast can be longer than a <see cref="TimeSpan"/> holds, so it is cut to this.</summary>
    private const double MaxShownHours = 2e8;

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

    public static void Write(List<BlockScore> scores, Terminal terminal)
    {
        foreach (var score in scores)
        {
            WriteBlock(score, terminal);
        }
    }

    public static void Write(List<PolicyScore> policies, Terminal terminal) =>
        terminal.WriteTable(
            ["Policy", "Switches", "Needless", "Failed before a switch", "Life left unused"],
            policies.Select(RowOf)
        );

    public static string Hours(double? hours) =>
        hours is { } known ? Durations.Rounded(TimeSpan.FromHours(Math.Min(known, MaxShownHours))) : "-";

    private static void WriteBlock(BlockScore score, Terminal terminal)
    {
        var watched = Hours(score.Years * BlockScore.DaysPerYear * TimeSpan.HoursPerDay);
        terminal.Out.WriteLine(
            $"{DisplayText.Printable(score.Block)}: {DisplayText.Count(score.Units, "unit")} "
                + $"watched for {watched} in all; {score.Ended} wore out, "
                + $"giving {DisplayText.Count(score.Forecast.Forecasts, "forecast")} at 50, 70 and 90% of life."
        );
        terminal.WriteTable(
            ["Measure", "Sparewatch", "Straight line"],
            Rows.Select(row => new[] { row.Name, row.Figure(score.Forecast), row.Figure(score.StraightLine) })
        );
        terminal.Out.WriteLine();
    }

    private static string[] RowOf(PolicyScore score) =>
        [
            DisplayText.Name(score.Policy),
            $"{score.Switches}",
            $"{score.Needless}",
            $"{score.FailedFirst}",
            Percent(score.LifeUnused),
        ];

    private static string Percent(double? share) =>
        share is { } known ? (100 * known).ToString("0", CultureInfo.InvariantCulture) + "%" : "-";
}
