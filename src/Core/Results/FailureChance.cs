using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>The probability of failure now and within the horizon, if switching to any reserve were instant.</summary>
/// <remarks>Users' programs read this record as JSON.</remarks>
internal sealed record FailureChance(
    [property: JsonPropertyName("now")] double Now,
    [property: JsonPropertyName("horizon")] double Horizon
);
