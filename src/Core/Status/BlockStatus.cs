using System.Text.Json.Serialization;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Status;

/// <summary>The present status of one block.</summary>
/// <remarks>Users' programs read this record and its parts as JSON. Add keys, but never rename or remove one.</remarks>
internal sealed record BlockStatus
{
    [JsonPropertyName("id")]
    public required string Id { get; init; }

    /// <summary>The block as its asset's model describes it. It is null in a status that was read from JSON.</summary>
    [JsonIgnore]
    public Block? Definition { get; init; }

    /// <summary>The horizon of its asset's model.</summary>
    [JsonIgnore]
    public TimeSpan Horizon { get; init; }

    [JsonPropertyName("state")]
    public required HealthState State { get; init; }

    [JsonPropertyName("stale")]
    public required bool Stale { get; init; }

    /// <summary>
    /// The time since the last sample of the parameter that has been silent longest. It is null if that parameter was
    /// never heard.
    /// </summary>
    [JsonPropertyName("age_seconds")]
    public required double? AgeSeconds { get; init; }

    /// <summary>Whether the block runs now. Null unless it has <c>in_use</c>.</summary>
    [JsonPropertyName("use")]
    public Use? Use { get; init; }

    /// <summary>The share of the time for which it is expected to run. Null unless it has <c>in_use</c>.</summary>
    [JsonPropertyName("duty")]
    public double? Duty { get; init; }

    [JsonPropertyName("active_unit")]
    public required int ActiveUnit { get; init; }

    [JsonPropertyName("reserves_left")]
    public required int ReservesLeft { get; init; }

    /// <summary>The best usable unit. Null when there is none, or when a switch is due and it would not help.</summary>
    [JsonPropertyName("next_unit")]
    public required int? NextUnit { get; init; }

    [JsonPropertyName("units")]
    public required IReadOnlyList<UnitStatus> Units { get; init; }

    [JsonPropertyName("forecast")]
    public required ForecastState Forecast { get; init; }

    [JsonPropertyName("critical_at")]
    public required Quantiles? CriticalAt { get; init; }

    [JsonPropertyName("switch_by")]
    public required DateTime? SwitchBy { get; init; }

    /// <summary>
    /// The last contact that starts before <see cref="SwitchBy"/>, unless it is over or not planned yet.
    /// </summary>
    [JsonPropertyName("switch_contact")]
    public Contact? SwitchContact { get; init; }

    /// <summary>Whether contacts are planned, but all that are left start after <see cref="SwitchBy"/>.</summary>
    [JsonPropertyName("no_contact_left")]
    public bool HasNoContactLeft { get; init; }

    [JsonPropertyName("switch_due")]
    public required bool SwitchDue { get; init; }

    /// <summary>What the forecast is based on.</summary>
    [JsonPropertyName("basis")]
    public required string Basis { get; init; }

    [JsonPropertyName("explanation")]
    public required string Explanation { get; init; }

    /// <summary>The drifting block upstream that stresses this one.</summary>
    [JsonPropertyName("stressed_by")]
    public required string? StressedBy { get; init; }

    [JsonPropertyName("failure_probability")]
    public required FailureChance FailureProbability { get; init; }

    [JsonPropertyName("interruption_probability")]
    public required InterruptionChance InterruptionProbability { get; init; }

    /// <summary>
    /// The share of the system's failure probability within the horizon that would go if this block could not fail.
    /// </summary>
    [JsonPropertyName("contribution")]
    public required double Contribution { get; init; }

    [JsonPropertyName("failure")]
    public required FailureStatus? Failure { get; init; }

    [JsonPropertyName("recovery")]
    public required RecoveryStatus? Recovery { get; init; }

    [JsonPropertyName("mtbf")]
    public required MtbfEstimate? Mtbf { get; init; }

    /// <summary>The switch command that awaits its confirmation.</summary>
    [JsonPropertyName("command")]
    public required SwitchCommand? Command { get; init; }

    /// <summary>Why a command was sent or is held; null when nothing calls for a switch.</summary>
    [JsonPropertyName("command_decision")]
    public required CommandDecision? CommandDecision { get; init; }

    /// <summary>The window that is open on the block or on its whole asset.</summary>
    [JsonPropertyName("maintenance")]
    public MaintenanceWindow? Maintenance { get; init; }

    [JsonPropertyName("parameters")]
    public required IReadOnlyList<ParameterStatus> Parameters { get; init; }
}

/// <summary>The condition and history of one unit.</summary>
/// <param name="Wear">
/// The worst parameter's share of the way from nominal to a critical limit, when the unit was last judged.
/// </param>
/// <param name="Failures">The number of failures since the unit was new, including recoverable ones.</param>
/// <param name="Failure">The open failure, if any.</param>
/// <param name="ReplacedAt">Null for an original unit.</param>
internal sealed record UnitStatus(
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("condition")] UnitCondition Condition,
    [property: JsonPropertyName("wear")] double? Wear,
    [property: JsonPropertyName("failures")] int Failures,
    [property: JsonPropertyName("operating_hours")] double OperatingHours,
    [property: JsonPropertyName("failure")] UnitFailure? Failure,
    [property: JsonPropertyName("last_judged_at")] DateTime? LastJudgedAt,
    [property: JsonPropertyName("replaced_at")] DateTime? ReplacedAt
)
{
    /// <summary>The store that this spare is still in, and from which other blocks may draw it.</summary>
    [JsonPropertyName("store")]
    public string? Store { get; init; }
}

/// <summary>A unit's open failure.</summary>
internal sealed record UnitFailure(
    [property: JsonPropertyName("since")] DateTime Since,
    [property: JsonPropertyName("permanent")] bool Permanent,
    [property: JsonPropertyName("message")] string? Message
);

/// <summary>The open failure of a block's active unit.</summary>
/// <param name="RecoverBy">When the block's critical time runs out.</param>
internal sealed record FailureStatus(
    [property: JsonPropertyName("since")] DateTime Since,
    [property: JsonPropertyName("permanent")] bool Permanent,
    [property: JsonPropertyName("message")] string? Message,
    [property: JsonPropertyName("recover_by")] DateTime? RecoverBy,
    [property: JsonPropertyName("seconds_left")] double? SecondsLeft
);

/// <summary>The present status of one parameter.</summary>
/// <param name="Text">The last sample, if it was a word.</param>
internal sealed record ParameterStatus(
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("unit")] string? Unit,
    [property: JsonPropertyName("state")] HealthState State,
    [property: JsonPropertyName("stale")] bool Stale,
    [property: JsonPropertyName("samples")] long Samples,
    [property: JsonPropertyName("last")] double? Last,
    [property: JsonPropertyName("text")] string? Text,
    [property: JsonPropertyName("last_at")] DateTime? LastAt,
    [property: JsonPropertyName("expected")] double? Expected,
    [property: JsonPropertyName("mode")] string? Mode
)
{
    /// <summary>
    /// The parameter's name in the model. <see cref="Channel"/> differs from it if each unit has its own channel.
    /// </summary>
    [JsonPropertyName("parameter")]
    public required string Parameter { get; init; }

    /// <summary>Whether samples arrive, but no limit can be applied to them.</summary>
    [JsonPropertyName("blind")]
    public required bool Blind { get; init; }
}
