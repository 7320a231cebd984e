using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Contacts;

/// <summary>What became of a contact.</summary>
internal enum ContactOutcome
{
    /// <summary>It is not over, or one that overlaps it is not.</summary>
    Pending,
    Heard,
    Missed,

    /// <summary>It was over before it was planned, so nothing is known of it.</summary>
    Unwatched,
}

/// <summary>A contact in an asset's plan, as snapshots store it.</summary>
/// <param name="PlannedAt">The time of the event that planned it. An older event does not move it back.</param>
internal sealed record PlannedContact(
    [property: JsonPropertyName("contact")] Contact Contact,
    [property: JsonPropertyName("planned_at")] DateTime PlannedAt
)
{
    [JsonPropertyName("outcome")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public ContactOutcome Outcome { get; set; }

    /// <summary>The asset's newest timestamp, if the contact brought only telemetry from before its start.</summary>
    [JsonPropertyName("stored_up_to")]
    public DateTime? StoredUpTo { get; set; }

    /// <summary>For how much of the contact the monitor could take no input, in outages that have ended.</summary>
    [JsonPropertyName("link_down_for")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public TimeSpan LinkDownFor { get; set; }
}

/// <summary>Records that a contact was cancelled, so that an older event that arrives later does not plan it.</summary>
/// <param name="Key">The contact's id, or else its station and start.</param>
internal sealed record ContactCancellation(
    [property: JsonPropertyName("key")] string Key,
    [property: JsonPropertyName("at")] DateTime At
);
