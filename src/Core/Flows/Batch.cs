using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows;

/// <summary>Failures that belong together. The first is the principal.</summary>
/// <param name="Blocks">Each block once, in the order of its first failure.</param>
/// <param name="Grouped">
/// False for a lone event that belongs to no batch. It came before the window method's first principal, or too late.
/// </param>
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
