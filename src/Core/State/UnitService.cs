using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

/// <summary>What events have said about one unit since it was new.</summary>
internal sealed record UnitService
{
    public static UnitService Unused { get; } = new();

    [JsonPropertyName("replaced_at")]
    public DateTime ReplacedAt { get; init; }

    /// <summary>
    /// The length of the unit's finished periods of service, less its outages. The block's first period has no known
    /// start, and is left out.
    /// </summary>
    [JsonPropertyName("in_service")]
    public TimeSpan InService { get; init; }

    /// <summary>When the unit's last period of service ended.</summary>
    [JsonPropertyName("left_at")]
    public DateTime? LeftAt { get; init; }

    [JsonPropertyName("failure")]
    public OpenFailure? Failure { get; init; }

    [JsonPropertyName("failures")]
    public int Failures { get; init; }

    [JsonPropertyName("last_failure_id")]
    public string? LastFailureId { get; init; }

    [JsonPropertyName("last_failure_at")]
    public DateTime LastFailureAt { get; init; }

    [JsonPropertyName("restored_at")]
    public DateTime RestoredAt { get; init; }
}

/// <summary>A failure of a unit that has not been restored.</summary>
/// <param name="QuietUntil">
/// The recovery does not count as overdue before this time. If a failure is already old when it is reported, the report
/// of its end may be right behind it.
/// </param>
internal sealed record OpenFailure(
    [property: JsonPropertyName("since")] DateTime Since,
    [property: JsonPropertyName("permanent")] bool Permanent,
    [property: JsonPropertyName("id")] string? Id,
    [property: JsonPropertyName("message")] string? Message,
    [property: JsonPropertyName("quiet_until")] DateTime QuietUntil
)
{
    /// <summary>See <see cref="LoggedEvent.IsInMaintenance"/>.</summary>
    [JsonPropertyName("in_maintenance")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsInMaintenance { get; init; }
}
