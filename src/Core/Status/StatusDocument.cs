using System.Text.Json.Serialization;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Status;

// Users' programs read these records as JSON. Add to them; never rename or remove.
internal sealed record StatusDocument(
    [property: JsonPropertyName("assets")] IReadOnlyList<AssetStatus> Assets,
    [property: JsonPropertyName("alarms")] IReadOnlyList<Alarm> Alarms,
    [property: JsonPropertyName("input")] InputStatus Input
);

/// <param name="State">The worst state of its blocks.</param>
/// <param name="Stale">Whether the whole asset is silent.</param>
/// <param name="SwitchBy">The earliest switch-by time of its blocks.</param>
/// <param name="OpenBatch">The batch of failures that can still grow.</param>
internal sealed record AssetStatus(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("state")] HealthState State,
    [property: JsonPropertyName("stale")] bool Stale,
    [property: JsonPropertyName("last_heard")] DateTime? LastDataTime,
    [property: JsonPropertyName("switch_by")] DateTime? SwitchBy,
    [property: JsonPropertyName("failure_probability")] FailureChance FailureProbability,
    [property: JsonPropertyName("interruption_probability")] InterruptionChance InterruptionProbability,
    [property: JsonPropertyName("open_batch")] Batch? OpenBatch,
    [property: JsonPropertyName("blocks")] IReadOnlyList<BlockStatus> Blocks
)
{
    [JsonPropertyName("service")]
    public required ServiceLevel Service { get; init; }

    /// <summary>What failure within the horizon could be, given how uncertain the MTBFs are.</summary>
    [JsonPropertyName("failure_probability_range")]
    public required ProbabilityRange FailureProbabilityRange { get; init; }
}

internal sealed record BlockStatus
{
    [JsonPropertyName("id")]
    public required string Id { get; init; }

    [JsonPropertyName("state")]
    public required HealthState State { get; init; }

    [JsonPropertyName("stale")]
    public required bool Stale { get; init; }

    /// <summary>The age of the newest sample of the parameter that has been silent longest; null if that one was never heard.</summary>
    [JsonPropertyName("age_seconds")]
    public required double? AgeSeconds { get; init; }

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

    [JsonPropertyName("switch_due")]
    public required bool SwitchDue { get; init; }

    /// <summary>What the forecast draws on.</summary>
    [JsonPropertyName("basis")]
    public required string Basis { get; init; }

    [JsonPropertyName("explanation")]
    public required string Explanation { get; init; }

    /// <summary>The drifting block upstream that this one feels.</summary>
    [JsonPropertyName("stressed_by")]
    public required string? StressedBy { get; init; }

    [JsonPropertyName("failure_probability")]
    public required FailureChance FailureProbability { get; init; }

    [JsonPropertyName("interruption_probability")]
    public required InterruptionChance InterruptionProbability { get; init; }

    /// <summary>The share of the system's failure probability within the horizon that would go if this block could not fail.</summary>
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

    [JsonPropertyName("parameters")]
    public required IReadOnlyList<ParameterStatus> Parameters { get; init; }
}

/// <param name="Wear">Its worst parameter's share of the way from nominal to a critical limit, when it was last judged.</param>
/// <param name="Failures">Those reported since it was new, passing ones too.</param>
/// <param name="Failure">The one that is open.</param>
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
);

internal sealed record UnitFailure(
    [property: JsonPropertyName("since")] DateTime Since,
    [property: JsonPropertyName("permanent")] bool Permanent,
    [property: JsonPropertyName("message")] string? Message
);

/// <param name="RecoverBy">When its critical time runs out.</param>
internal sealed record FailureStatus(
    [property: JsonPropertyName("since")] DateTime Since,
    [property: JsonPropertyName("permanent")] bool Permanent,
    [property: JsonPropertyName("message")] string? Message,
    [property: JsonPropertyName("recover_by")] DateTime? RecoverBy,
    [property: JsonPropertyName("seconds_left")] double? SecondsLeft
);

/// <param name="Text">The last sample, where it was a word.</param>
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
    /// <summary>The model's name for it. <see cref="Channel"/> differs where each unit has a channel of its own.</summary>
    [JsonPropertyName("parameter")]
    public required string Parameter { get; init; }

    /// <summary>Whether its samples come, but no limit can be applied to them.</summary>
    [JsonPropertyName("blind")]
    public required bool Blind { get; init; }
}

/// <param name="Unknown">Samples of channels that the model does not name; they are not among the accepted.</param>
/// <param name="Unmatched">Messages on topics that no source matches.</param>
internal sealed record InputStatus(
    [property: JsonPropertyName("accepted")] long Accepted,
    [property: JsonPropertyName("duplicate")] long Duplicate,
    [property: JsonPropertyName("late")] long Late,
    [property: JsonPropertyName("rejected")] long Rejected,
    [property: JsonPropertyName("unknown")] long Unknown,
    [property: JsonPropertyName("unmatched")] long Unmatched,
    [property: JsonPropertyName("unknown_channels")] IReadOnlyList<UnknownChannel> UnknownChannels,
    [property: JsonPropertyName("unmatched_topics")] IReadOnlyList<UnmatchedTopic> UnmatchedTopics,
    [property: JsonPropertyName("rejection_causes")] IReadOnlyList<RejectionCause> RejectionCauses,
    [property: JsonPropertyName("recent_rejections")] IReadOnlyList<Inputs.Rejection> RecentRejections
);

/// <param name="Nearest">The model's channel that was probably meant.</param>
internal sealed record UnknownChannel(
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("samples")] long Samples,
    [property: JsonPropertyName("first_asset")] string? FirstAsset,
    [property: JsonPropertyName("nearest")] string? Nearest
);

internal sealed record UnmatchedTopic(
    [property: JsonPropertyName("topic")] string Topic,
    [property: JsonPropertyName("messages")] long Messages
);

internal sealed record RejectionCause(
    [property: JsonPropertyName("cause")] string Cause,
    [property: JsonPropertyName("count")] long Count,
    [property: JsonPropertyName("first_place")] string? FirstPlace
);
