using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>How one method did on one block's units. A figure is null where nothing could measure it.</summary>
/// <param name="Error">The mean miss at 50, 70 and 90% of life, as a share of the true remaining life.</param>
/// <param name="Coverage">The share of those forecasts whose 90% band held the truth.</param>
/// <param name="BandWidth">The median width of the band, as a share of the true remaining life.</param>
/// <param name="AlphaLambda">The share of those forecasts that were within 20% of the true remaining life.</param>
/// <param name="PrognosticHorizonHours">The median time before the end from which every forecast stayed within 10% of the whole life.</param>
/// <param name="WarningHours">The median time for which the alarm had stood when a unit's life ended; no alarm counts as 0.</param>
/// <param name="Unwarned">The units whose life ended with no alarm standing.</param>
/// <param name="FalseAlarms">
/// Alarms that were withdrawn, or whose unit outlived the crossing that they promised by the lead time and never crossed.
/// </param>
internal sealed record Scorecard(
    [property: JsonPropertyName("forecasts")] int Forecasts,
    [property: JsonPropertyName("error")] double? Error,
    [property: JsonPropertyName("coverage")] double? Coverage,
    [property: JsonPropertyName("band_width")] double? BandWidth,
    [property: JsonPropertyName("alpha_lambda")] double? AlphaLambda,
    [property: JsonPropertyName("prognostic_horizon_hours")] double? PrognosticHorizonHours,
    [property: JsonPropertyName("warning_hours")] double? WarningHours,
    [property: JsonPropertyName("unwarned")] int Unwarned,
    [property: JsonPropertyName("false_alarms")] int FalseAlarms
)
{
    public const double Alpha = 0.2;

    /// <summary>What a missing or wild forecast costs.</summary>
    private const double WorstError = 2;

    private const double HorizonTolerance = 0.1;

    public static Scorecard OfForecaster(IReadOnlyList<UnitTrial> trials, TimeSpan leadTime)
    {
        var scored = Scored(trials);
        return Of(trials, leadTime, check => check.Median, trial => trial.Warnings) with
        {
            Coverage = scored.Average(each =>
                (double?)(each.Check.Early <= each.Life && each.Life <= each.Check.Late ? 1 : 0)
            ),
            BandWidth = Median(
                scored.Select(each =>
                    double.IsFinite(each.Check.Late)
                        ? (each.Check.Late - each.Check.Early) / (each.Life - each.Check.Age)
                        : each.Check.Late
                )
            ),
        };
    }

    public static Scorecard OfLine(IReadOnlyList<UnitTrial> trials, TimeSpan leadTime) =>
        Of(trials, leadTime, check => check.Line, trial => trial.LineWarnings);

    private static Scorecard Of(
        IReadOnlyList<UnitTrial> trials,
        TimeSpan leadTime,
        Func<Checkpoint, double> forecast,
        Func<UnitTrial, List<Warning>> warnings
    )
    {
        var errors = Scored(trials)
            .ConvertAll(each =>
                (double?)Math.Min(WorstError, Math.Abs(forecast(each.Check) - each.Life) / (each.Life - each.Check.Age))
            );
        var ended = trials.Where(trial => trial.Life > 0).ToList();
        var horizons = ended.Select(trial =>
            trial
                .Checkpoints.AsEnumerable()
                .Reverse()
                .TakeWhile(check => Math.Abs(forecast(check) - trial.Watched) <= HorizonTolerance * trial.Watched)
                .Select(check => trial.Watched - check.Age)
                .LastOrDefault()
        );
        var warned = ended.ConvertAll(trial =>
            warnings(trial) is [.., { Cleared: null } last] ? trial.Watched - last.Raised : 0
        );
        var falseAlarms = trials.Sum(trial =>
            warnings(trial)
                .Count(warning =>
                    warning.Cleared is not null
                    || (trial.Life is null && warning.Promised + leadTime.TotalSeconds < trial.Watched)
                )
        );
        return new(
            errors.Count,
            errors.Average(),
            null,
            null,
            errors.Average(error => (double?)(error <= Alpha ? 1 : 0)),
            Median(horizons) / TimeSpan.SecondsPerHour,
            Median(warned) / TimeSpan.SecondsPerHour,
            warned.Count(time => time <= 0),
            falseAlarms
        );
    }

    private static List<(Checkpoint Check, double Life)> Scored(IReadOnlyList<UnitTrial> trials) =>
        [
            .. trials.SelectMany(trial =>
                trial
                    .Checkpoints.Where(check => check.Percent is 50 or 70 or 90)
                    .Select(check => (check, trial.Watched))
            ),
        ];

    private static double? Median(IEnumerable<double> values) =>
        values.Median() is var median && double.IsFinite(median) ? median : null;
}
