using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>A time of planned work. It includes its start, but not its end.</summary>
/// <remarks>Users' programs read this record as JSON. Add keys, but never rename or remove one.</remarks>
/// <param name="Block">Null for work on the whole asset.</param>
internal sealed record MaintenanceWindow(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("start")] DateTime Start,
    [property: JsonPropertyName("until")] DateTime Until
)
{
    /// <summary>The operator who last set it; null when an event did.</summary>
    [JsonPropertyName("by")]
    public string? By { get; init; }

    [JsonPropertyName("note")]
    public string? Note { get; init; }

    public bool IsOpenAt(DateTime time) => Start <= time && time < Until;

    /// <param name="block">Null stands for the asset itself, which only a window on the whole asset covers.</param>
    public bool Covers(string? block) => Block is null || Block == block;
}
