using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>How one method did on one block's units. A figure is null where nothing could measure it.</summary>
/// <param name="Error">The mean miss at 50, 70 and 90% of life, as a share of the true remaining life.</param>
/// <param name="Coverage">The share of those forecasts whose 90% band held the truth.</param>
/// <param name="BandWidth">The median width of the band, as a share of the true remaining life.</param>
/// <param name="AlphaLambda">The share of those forecasts that were within 20% of the true remaining life.</param>
/// <param name="PrognosticHorizonHours">
/// The median time before the end from which every forecast stayed within 10% of the whole life.
/// </param>
/// <param name="WarningHours">
/// The median time for which the alarm had stood when a unit's life ended. No alarm counts as 0.
/// </param>
/// <param name="Unwarned">The units whose life ended with no alarm standing.</param>
/// <param name="FalseAlarms">
/// Alarms that were withdrawn, or whose unit never crossed and outlived the forecast crossing by the lead time.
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
    /// <summary>The α of the α-λ measure: a forecast within this share of the true remaining life is a hit.</summary>
    public const double Alpha = 0.2;

    /// <summary>A missing or wild forecast counts as this error, so that it cannot swamp the mean.</summary>
    private const double MaxError = 2;

    /// <summary>The prognostic horizon's tolerance, as a share of the whole life.</summary>
    private const double HorizonTolerance = 0.1;

    private static readonly int[] ScoredPercents = [50, 70, 90];

    public static Scorecard OfForecaster(IReadOnlyList<UnitTrial> trials, TimeSpan leadTime)
    {
        var scored = ScoredCheckpoints(trials);
        return Of(trials, leadTime, check => check.Median, trial => trial.Warnings) with
        {
            Coverage = ShareOf(scored, each => each.BandHoldsLife),
            BandWidth = FiniteMedian(scored.Select(each => each.BandWidth)),
        };
    }

    public static Scorecard OfLine(IReadOnlyList<UnitTrial> trials, TimeSpan leadTime) =>
        Of(trials, leadTime, check => check.Line, trial => trial.LineWarnings);

    /// <param name="forecastOf">Picks the method's forecast of the age at the end of life.</param>
    /// <param name="warningsOf">Picks the method's alarms.</param>
    private static Scorecard Of(
        IReadOnlyList<UnitTrial> trials,
        TimeSpan leadTime,
        Func<Checkpoint, double> forecastOf,
        Func<UnitTrial, List<TrialAlarm>> warningsOf
    )
    {
        var errors = ScoredCheckpoints(trials).ConvertAll(each => each.ErrorOf(forecastOf(each.Check)));
        var ended = trials.Where(trial => trial.Life > 0).ToList();
        var horizons = ended.Select(trial => PrognosticHorizonSeconds(trial, forecastOf));
        var warningTimes = ended.ConvertAll(trial => WarningSeconds(trial, warningsOf(trial)));
        return new Scorecard(
            Forecasts: errors.Count,
            Error: errors.Count > 0 ? errors.Average() : null,
            Coverage: null,
            BandWidth: null,
            AlphaLambda: ShareOf(errors, error => error <= Alpha),
            PrognosticHorizonHours: FiniteMedian(horizons) / TimeSpan.SecondsPerHour,
            WarningHours: FiniteMedian(warningTimes) / TimeSpan.SecondsPerHour,
            Unwarned: warningTimes.Count(seconds => seconds <= 0),
            FalseAlarms: trials.Sum(trial => warningsOf(trial).Count(warning => IsFalseAlarm(warning, trial, leadTime)))
        );
    }

    private static double PrognosticHorizonSeconds(UnitTrial trial, Func<Checkpoint, double> forecastOf) =>
        Enumerable
            .Reverse(trial.Checkpoints)
            .TakeWhile(check =>
                Math.Abs(forecastOf(check) - trial.ReplayedSeconds) <= HorizonTolerance * trial.ReplayedSeconds
            )
            .Select(check => trial.ReplayedSeconds - check.Age)
            .LastOrDefault();

    private static double WarningSeconds(UnitTrial trial, List<TrialAlarm> warnings) =>
        warnings is [.., { Cleared: null } open] ? trial.ReplayedSeconds - open.Raised : 0;

    private static bool IsFalseAlarm(TrialAlarm warning, UnitTrial trial, TimeSpan leadTime)
    {
        var outlivedForecast =
            trial.Life is null && warning.CrossingAge + leadTime.TotalSeconds < trial.ReplayedSeconds;
        return warning.Cleared is not null || outlivedForecast;
    }

    private static List<ScoredCheckpoint> ScoredCheckpoints(IReadOnlyList<UnitTrial> trials)
    {
        List<ScoredCheckpoint> scored = [];
        foreach (var trial in trials)
        {
            var checks = trial.Checkpoints.Where(check => ScoredPercents.Contains(check.Percent));
            scored.AddRange(checks.Select(check => new ScoredCheckpoint(check, trial.ReplayedSeconds)));
        }

        return scored;
    }

    private static double? ShareOf<T>(List<T> items, Func<T, bool> counts) =>
        items.Count > 0 ? (double)items.Count(counts) / items.Count : null;

    private static double? FiniteMedian(IEnumerable<double> values)
    {
        var median = values.Median();
        return double.IsFinite(median) ? median : null;
    }

    /// <summary>A checkpoint with its unit's true life. Errors and widths are shares of the remaining life.</summary>
    private readonly record struct ScoredCheckpoint(Checkpoint Check, double Life)
    {
        public bool BandHoldsLife => Check.Early <= Life && Life <= Check.Late;

        public double BandWidth => double.IsFinite(Check.Late) ? (Check.Late - Check.Early) / Remaining : Check.Late;

        private double Remaining => Life - Check.Age;

        public double ErrorOf(double forecast) => Math.Min(MaxError, Math.Abs(forecast - Life) / Remaining);
    }
}
