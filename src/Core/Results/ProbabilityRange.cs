using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

internal sealed record ProbabilityRange(
    [property: JsonPropertyName("lower")] double Lower,
    [property: JsonPropertyName("upper")] double Upper
);
