using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>The lower and upper bound of a probability. Users' programs read it as JSON.</summary>
internal sealed record ProbabilityRange(
    [property: JsonPropertyName("lower")] double Lower,
    [property: JsonPropertyName("upper")] double Upper
);
