using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts;

/// <summary>Whether a critical limit is forecast to be crossed within the horizon.</summary>
internal enum ForecastState
{
    Insufficient,
    NoneInHorizon,
    Crossing,
    Crossed,
}

/// <summary>When a limit is reached. Each time is null when it is unknown or beyond the horizon.</summary>
internal sealed record Quantiles(
    [property: JsonPropertyName("p05")] DateTime? P05,
    [property: JsonPropertyName("p50")] DateTime? P50,
    [property: JsonPropertyName("p95")] DateTime? P95
);

/// <summary>When one parameter reaches each of its limits.</summary>
internal sealed record ParameterForecast(
    [property: JsonPropertyName("state")] ForecastState State,
    [property: JsonPropertyName("dangerous_at")] Quantiles? DangerousAt,
    [property: JsonPropertyName("switch_at")] Quantiles? SwitchAt,
    [property: JsonPropertyName("critical_at")] Quantiles? CriticalAt,
    [property: JsonPropertyName("rate_per_day")] double? RatePerDay
)
{
    public static ParameterForecast Insufficient { get; } =
        new(ForecastState.Insufficient, DangerousAt: null, SwitchAt: null, CriticalAt: null, RatePerDay: null);

    public static ParameterForecast Steady { get; } = Insufficient with { State = ForecastState.NoneInHorizon };
}

/// <summary>The forecast for a block's active unit, and what to do about it.</summary>
/// <param name="Due">Whether <paramref name="SwitchBy"/> is within the lead time. It is held against jitter.</param>
/// <param name="Channel">The parameter that reaches its limit first.</param>
/// <param name="Basis">One of the words in <see cref="ForecastBasis"/>.</param>
/// <param name="Explanation">One sentence: which parameter, how fast, from how much data.</param>
internal sealed record SwitchAdvice(
    [property: JsonPropertyName("state")] ForecastState State,
    [property: JsonPropertyName("critical_at")] Quantiles? CriticalAt,
    [property: JsonPropertyName("switch_by")] DateTime? SwitchBy,
    [property: JsonPropertyName("due")] bool Due,
    [property: JsonPropertyName("channel")] string? Channel,
    [property: JsonPropertyName("basis")] string Basis,
    [property: JsonPropertyName("explanation")] string Explanation
)
{
    public static SwitchAdvice Insufficient { get; } =
        new(
            ForecastState.Insufficient,
            CriticalAt: null,
            SwitchBy: null,
            Due: false,
            Channel: null,
            ForecastBasis.OwnTrend,
            "There is too little data for a forecast."
        );

    public static SwitchAdvice Steady { get; } =
        new(
            ForecastState.NoneInHorizon,
            CriticalAt: null,
            SwitchBy: null,
            Due: false,
            Channel: null,
            ForecastBasis.OwnTrend,
            "No parameter is heading for a critical limit within the horizon."
        );
}

/// <summary>The words that say what a forecast is based on.</summary>
internal static class ForecastBasis
{
    public const string OwnTrend = "own_trend";
    public const string Learned = "learned";

    /// <summary>The unit's own trend, because it is unlike anything learned.</summary>
    public const string UnlikeLearned = "unlike_learned";
}

/// <summary>The 5%, 50% and 95% values that a parameter is forecast to have at a time.</summary>
internal sealed record FanPoint(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("p05")] double P05,
    [property: JsonPropertyName("p50")] double P50,
    [property: JsonPropertyName("p95")] double P95
);
