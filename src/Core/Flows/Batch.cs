using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows;

/// <summary>Failures that belong together. The first is the principal.</summary>
/// <param name="Blocks">Distinct, in order of first failure.</param>
/// <param name="Grouped">False for a lone event that belongs to no batch: one of the window method's first, or one too late to be placed.</param>
internal sealed record Batch(
    [property: JsonPropertyName("start")] DateTime Start,
    [property: JsonPropertyName("end")] DateTime End,
    [property: JsonPropertyName("size")] int Size,
    [property: JsonPropertyName("principal")] string? Principal,
    [property: JsonPropertyName("blocks")] IReadOnlyList<string> Blocks,
    [property: JsonPropertyName("grouped")] bool Grouped = true
)
{
    public static Batch Ungrouped(FlowEvent failure) =>
        new(failure.Time, failure.Time, 1, failure.Block, failure.Block is null ? [] : [failure.Block], Grouped: false);
}
