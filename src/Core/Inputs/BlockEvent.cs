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

    /// <summary>A contact of the asset is planned, moved or cancelled.</summary>
    Contact,

    /// <summary>Planned work on a block, or on the whole asset if no block is named.</summary>
    Maintenance,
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

    /// <summary>When a contact or maintenance starts. A cancellation that has an <see cref="Id"/> needs no times.</summary>
    [JsonPropertyName("start")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? Start { get; init; }

    [JsonPropertyName("end")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? End { get; init; }

    /// <summary>When maintenance ends.</summary>
    [JsonPropertyName("until")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? Until { get; init; }

    [JsonPropertyName("station")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Station { get; init; }

    /// <summary>Whether the event takes its contact out of the plan.</summary>
    [JsonPropertyName("cancelled")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Cancelled { get; init; }

    /// <summary>The contact that the event gives the times of, if it does.</summary>
    public Contact? ToContact() =>
        this is { Start: { } start, End: { } end } ? new(start, end, Station) { Id = Id } : null;

    /// <summary>Why this contact event cannot be taken, or null when it can.</summary>
    public string? ContactFault()
    {
        if (Station?.Length > Contact.MaxNameCharacters || Id?.Length > Contact.MaxNameCharacters)
        {
            return $"a contact's id or station is longer than {Contact.MaxNameCharacters} characters";
        }

        if (ToContact() is { } contact)
        {
            return Contact.TimesFault(contact.Start, contact.End);
        }

        if (!Cancelled)
        {
            return "a contact needs its 'start' and 'end'";
        }

        return Id is null ? "a cancelled contact needs its 'id', or its 'start' and 'end'" : null;
    }
}
