using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>A backtest's chart and its table of forecasts.</summary>
internal static class BacktestFiles
{
    /// <summary>A forecast that is missing, or longer than this percentage of the life, is drawn here.</summary>
    private const double Top = 150;

    /// <summary>The alpha-lambda plot: forecast against true remaining life, each the median over the units.</summary>
    public static ChartFile Chart(IReadOnlyList<UnitTrial> trials)
    {
        var steps = trials
            .SelectMany(trial => trial.Checkpoints.Select(check => (Check: check, Life: trial.Watched)))
            .GroupBy(each => each.Check.Percent)
            .OrderBy(step => step.Key)
            .ToList();
        List<(double X, double Y)> Middle(Func<Checkpoint, double> forecast) =>
            steps.ConvertAll(step =>
                (
                    (double)step.Key,
                    step.Select(each => Math.Clamp((100 * forecast(each.Check) / each.Life) - step.Key, 0, Top))
                        .Median()
                )
            );

        return new(
            "Forecast against true remaining life, median of the units",
            "Life used (%)",
            "Remaining life (% of the whole)",
            [
                new ChartBand(
                    "90% band",
                    [
                        .. Middle(check => check.Early)
                            .Zip(Middle(check => check.Late), (early, late) => (early.X, early.Y, late.Y)),
                    ]
                )
                {
                    Colour = 0,
                },
                new ChartBand(
                    "Truth within 20%",
                    [(0, 100 * (1 - Scorecard.Alpha), 100 * (1 + Scorecard.Alpha)), (100, 0, 0)]
                )
                {
                    Colour = 2,
                },
                new ChartLine("Truth", [(0, 100), (100, 0)]) { Colour = 2, Dashed = true },
                new ChartLine("Sparewatch", Middle(check => check.Median)) { Colour = 0 },
                new ChartLine("Straight line", Middle(check => check.Line)) { Colour = 1 },
            ]
        );
    }

    public static ChartFile Chart(List<PolicyScore> policies)
    {
        ChartBars Bars(string name, Func<PolicyScore, int> count) =>
            new(name, [.. policies.Select((score, i) => ((double)i, (double)count(score)))]);

        return new(
            "Switch policies on a simulated fleet",
            "Policy",
            "Units",
            [
                Bars("Switches", score => score.Switches),
                Bars("Needless", score => score.Needless),
                Bars("Failed before a switch", score => score.FailedFirst),
            ]
        )
        {
            Categories = policies.ConvertAll(score => DisplayText.Name(score.Policy)),
        };
    }

    public static CsvFile Table(List<PolicyScore> policies) =>
        new(
            ["policy", "switches", "needless", "failed_first", "life_unused"],
            policies.Select(score =>
                new object?[]
                {
                    DisplayText.Name(score.Policy),
                    score.Switches,
                    score.Needless,
                    score.FailedFirst,
                    score.LifeUnused,
                }
            )
        );

    public static CsvFile Table(IReadOnlyList<UnitTrial> trials) =>
        new(
            [
                "block",
                "asset",
                "unit",
                "time",
                "life_used",
                "basis",
                "true_hours",
                "p05_hours",
                "p50_hours",
                "p95_hours",
                "line_hours",
            ],
            trials.SelectMany(trial =>
                trial.Checkpoints.Select(check =>
                    (object?[])
                        [
                            trial.Block,
                            trial.Unit.Asset,
                            trial.Unit.Unit,
                            trial.Unit.Began.AddSeconds(check.Age),
                            check.Percent / 100.0,
                            check.Basis,
                            .. ((double[])[trial.Watched, check.Early, check.Median, check.Late, check.Line]).Select(
                                age =>
                                    double.IsFinite(age) ? (object)((age - check.Age) / TimeSpan.SecondsPerHour) : null
                            ),
                        ]
                )
            )
        );
}
