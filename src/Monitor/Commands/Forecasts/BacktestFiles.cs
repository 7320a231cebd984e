using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>Makes a backtest's chart and CSV table.</summary>
internal static class BacktestFiles
{
    /// <summary>A forecast that is missing, or longer than this percentage of the life, is drawn here.</summary>
    private const double MaxDrawnPercent = 150;

    // Places in the chart's palette.
    private const int ForecastColour = 0;
    private const int StraightLineColour = 1;
    private const int TruthColour = 2;

    private static readonly string[] TrialHeadings =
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
    ];

    /// <summary>The alpha-lambda plot: forecast against true remaining life, each the median over the units.</summary>
    public static ChartFile Chart(IReadOnlyList<UnitTrial> trials)
    {
        var early = MedianCurve(trials, check => check.Early);
        var late = MedianCurve(trials, check => check.Late);
        var band = early.Zip(late, (low, high) => (low.X, low.Y, high.Y));
        var toleranceAtStart = (0, 100 * (1 - Scorecard.Alpha), 100 * (1 + Scorecard.Alpha));
        return new(
            "Forecast against true remaining life, median of the units",
            "Life used (%)",
            "Remaining life (% of the whole)",
            [
                new ChartBand("90% band", [.. band]) { Colour = ForecastColour },
                new ChartBand("Truth within 20%", [toleranceAtStart, (100, 0, 0)]) { Colour = TruthColour },
                new ChartLine("Truth", [(0, 100), (100, 0)]) { Colour = TruthColour, Dashed = true },
                new ChartLine("Sparewatch", MedianCurve(trials, check => check.Median)) { Colour = ForecastColour },
                new ChartLine("Straight line", MedianCurve(trials, check => check.Line))
                {
                    Colour = StraightLineColour,
                },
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
        new(["policy", "switches", "needless", "failed_first", "life_unused"], policies.Select(RowOf));

    public static CsvFile Table(IReadOnlyList<UnitTrial> trials) =>
        new(TrialHeadings, trials.SelectMany(trial => trial.Checkpoints.Select(check => RowOf(trial, check))));

    /// <summary>For each percentage of life used, the median forecast of the percentage that remains.</summary>
    /// <param name="forecastAge">Picks a checkpoint's forecast of the unit's age at its end.</param>
    private static List<(double X, double Y)> MedianCurve(
        IReadOnlyList<UnitTrial> trials,
        Func<Checkpoint, double> forecastAge
    )
    {
        double RemainingPercent(UnitTrial trial, Checkpoint check) =>
            Math.Clamp((100 * forecastAge(check) / trial.ReplayedSeconds) - check.Percent, 0, MaxDrawnPercent);

        return trials
            .SelectMany(
                trial => trial.Checkpoints,
                (trial, check) => (check.Percent, Remaining: RemainingPercent(trial, check))
            )
            .GroupBy(point => point.Percent, point => point.Remaining)
            .OrderBy(step => step.Key)
            .Select(step => ((double)step.Key, step.Median()))
            .ToList();
    }

    private static object?[] RowOf(PolicyScore score) =>
        [DisplayText.Name(score.Policy), score.Switches, score.Needless, score.FailedFirst, score.LifeUnused];

    private static object?[] RowOf(UnitTrial trial, Checkpoint check)
    {
        double? HoursUntil(double age) => double.IsFinite(age) ? (age - check.Age) / TimeSpan.SecondsPerHour : null;

        return
        [
            trial.Block,
            trial.Unit.Asset,
            trial.Unit.Unit,
            trial.Unit.Began.AddSeconds(check.Age),
            check.Percent / 100.0,
            check.Basis,
            HoursUntil(trial.ReplayedSeconds),
            HoursUntil(check.Early),
            HoursUntil(check.Median),
            HoursUntil(check.Late),
            HoursUntil(check.Line),
        ];
    }
}
