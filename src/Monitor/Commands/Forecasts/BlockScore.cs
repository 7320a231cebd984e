using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Backtests;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>How well one block's units were forecast, beside a straight line.</summary>
/// <param name="Ended">How many of the units reached a critical limit or failed.</param>
/// <param name="Years">How long they were watched in all.</param>
internal sealed record BlockScore(
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("units")] int Units,
    [property: JsonPropertyName("ended")] int Ended,
    [property: JsonPropertyName("years")] double Years,
    [property: JsonPropertyName("forecast")] Scorecard Forecast,
    [property: JsonPropertyName("straight_line")] Scorecard StraightLine
)
{
    public const double DaysPerYear = 365.25;

    public static BlockScore Of(string block, List<UnitTrial> trials, TimeSpan leadTime) =>
        new(
            block,
            Units: trials.Count,
            Ended: trials.Count(trial => trial.Life is not null),
            Years: trials.Sum(trial => trial.ReplayedSeconds) / TimeSpan.SecondsPerDay / DaysPerYear,
            Forecast: Scorecard.OfForecaster([.. trials], leadTime),
            StraightLine: Scorecard.OfLine([.. trials], leadTime)
        );
}
