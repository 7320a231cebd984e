using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>The remaining life that a learned <see cref="RulModel"/> predicts from a unit's channels.</summary>
/// <param name="Crossings">Null for a unit that is unlike those learned.</param>
/// <param name="Channel">The channel that has moved most for its noise.</param>
/// <param name="PauseSeconds">The seconds until another forecast is worth its cost.</param>
internal sealed record RulForecast(
    [property: JsonPropertyName("prospect")] LimitCrossings? Crossings,
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("explanation")] string Explanation,
    [property: JsonPropertyName("pause")] double PauseSeconds
);
