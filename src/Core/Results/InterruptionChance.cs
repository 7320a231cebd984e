using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>The probability of an interruption now and within the lead time, if nobody acts.</summary>
/// <remarks>Users' programs read this record as JSON.</remarks>
internal sealed record InterruptionChance(
    [property: JsonPropertyName("now")] double Now,
    [property: JsonPropertyName("lead_time")] double LeadTime
);
