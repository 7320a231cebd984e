using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows;

/// <summary>One failure in an asset's flow, at its own time.</summary>
internal sealed record FlowEvent(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("id")] string? Id
);
