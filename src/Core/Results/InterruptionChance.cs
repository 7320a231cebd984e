using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

internal sealed record InterruptionChance(
    [property: JsonPropertyName("now")] double Now,
    [property: JsonPropertyName("lead_time")] double LeadTime
);
