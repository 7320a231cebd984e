using System.Text.Json.Serialization;

namespace Sparewatch.Core.Inputs;

/// <summary>The kinds of event that a block can report.</summary>
internal enum EventType
{
    Failure,
    Restored,
    Switched,

    /// <summary>The unit is new again.</summary>
    Replaced,
}

/// <summary>Something that happened to a block at a UTC time. A failure may name no block.</summary>
internal sealed record BlockEvent(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("type")] EventType Type = EventType.Failure
)
{
    [JsonPropertyName("id")]
    public string? Id { get; init; }

    /// <summary>
    /// The unit that the event is about. For a switch, it is the unit that is now active. The primary is 0.
    /// </summary>
    [JsonPropertyName("unit")]
    public int? Unit { get; init; }

    /// <summary>Stands in for <see cref="Unit"/> if the sender gave a name instead of a number.</summary>
    [JsonPropertyName("unit_name")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? UnitName { get; init; }

    [JsonIgnore]
    public bool NamesUnit => Unit is not null || UnitName is not null;

    [JsonPropertyName("permanent")]
    public bool Permanent { get; init; }

    [JsonPropertyName("message")]
    public string? Message { get; init; }
}
