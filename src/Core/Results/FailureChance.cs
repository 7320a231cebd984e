using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

internal sealed record FailureChance(
    [property: JsonPropertyName("now")] double Now,
    [property: JsonPropertyName("horizon")] double Horizon
);
