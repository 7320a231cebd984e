using Sparewatch.Core.Alarms;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Switching;
using Sparewatch.Core.Units;

namespace Sparewatch.Core.Status;

// Users' programs read these records as JSON. Add to them; never rename or remove.
internal sealed record StatusDocument(IReadOnlyList<AssetStatus> Assets, IReadOnlyList<Alarm> Alarms, InputStatus Input);

internal sealed record FailureChance(double Now, double Horizon);

internal sealed record InterruptionChance(double Now, double LeadTime);

internal sealed record ProbabilityRange(double Lower, double Upper);

/// <summary>Whether the system does its job now, by the model's structure. InfluxDB stores these numbers.</summary>
internal enum ServiceLevel
{
    Full = 0,

    /// <summary>It works, with a block down or a unit lost.</summary>
    Degraded = 1,
    Lost = 2,
}

/// <summary>The system's probabilities if something were done or had happened.</summary>
internal sealed record WhatIf(FailureChance FailureProbability, InterruptionChance InterruptionProbability);

/// <param name="State">The worst state of its blocks.</param>
/// <param name="Stale">Whether the whole asset is silent.</param>
/// <param name="SwitchBy">The earliest switch-by time of its blocks.</param>
/// <param name="OpenBatch">The batch of failures that can still grow.</param>
internal sealed record AssetStatus(
    string Id,
    DateTime Time,
    BlockState State,
    bool Stale,
    DateTime? LastHeard,
    DateTime? SwitchBy,
    FailureChance FailureProbability,
    InterruptionChance InterruptionProbability,
    Batch? OpenBatch,
    IReadOnlyList<BlockStatus> Blocks)
{
    public required ServiceLevel Service { get; init; }

    /// <summary>What failure within the horizon could be, given how uncertain the MTBFs are.</summary>
    public required ProbabilityRange FailureProbabilityRange { get; init; }
}

internal sealed record BlockStatus
{
    public required string Id { get; init; }

    public required BlockState State { get; init; }

    public required bool Stale { get; init; }

    /// <summary>The age of the newest sample of the parameter that has been silent longest; null if that one was never heard.</summary>
    public required double? AgeSeconds { get; init; }

    public required int ActiveUnit { get; init; }

    public required int ReservesLeft { get; init; }

    /// <summary>The best usable unit. Null when there is none, or when a switch is due and it would not help.</summary>
    public required int? NextUnit { get; init; }

    public required IReadOnlyList<UnitStatus> Units { get; init; }

    public required ForecastState Forecast { get; init; }

    public required Quantiles? CriticalAt { get; init; }

    public required DateTime? SwitchBy { get; init; }

    public required bool SwitchDue { get; init; }

    /// <summary>What the forecast draws on.</summary>
    public required string Basis { get; init; }

    public required string Explanation { get; init; }

    /// <summary>The drifting block upstream that this one feels.</summary>
    public required string? StressedBy { get; init; }

    public required FailureChance FailureProbability { get; init; }

    public required InterruptionChance InterruptionProbability { get; init; }

    /// <summary>The share of the system's failure probability within the horizon that would go if this block could not fail.</summary>
    public required double Contribution { get; init; }

    public required FailureStatus? Failure { get; init; }

    public required RecoveryStatus? Recovery { get; init; }

    public required MtbfEstimate? Mtbf { get; init; }

    /// <summary>The switch command that awaits its confirmation.</summary>
    public required SwitchCommand? Command { get; init; }

    /// <summary>Why a command was sent or is held; null when nothing calls for a switch.</summary>
    public required CommandDecision? CommandDecision { get; init; }

    public required IReadOnlyList<ParameterStatus> Parameters { get; init; }
}

/// <param name="Wear">Its worst parameter's share of the way from nominal to a critical limit, when it was last judged.</param>
/// <param name="Failures">Those reported since it was new, passing ones too.</param>
/// <param name="Failure">The one that is open.</param>
/// <param name="ReplacedAt">Null for an original unit.</param>
internal sealed record UnitStatus(
    int Unit,
    string Name,
    UnitCondition Condition,
    double? Wear,
    int Failures,
    double OperatingHours,
    UnitFailure? Failure,
    DateTime? LastJudgedAt,
    DateTime? ReplacedAt
);

internal sealed record UnitFailure(DateTime Since, bool Permanent, string? Message);

/// <param name="RecoverBy">When its critical time runs out.</param>
internal sealed record FailureStatus(DateTime Since, bool Permanent, string? Message, DateTime? RecoverBy, double? SecondsLeft);

/// <param name="Text">The last sample, where it was a word.</param>
internal sealed record ParameterStatus(
    string Channel, string? Unit, BlockState State, bool Stale, long Samples, double? Last, string? Text, DateTime? LastAt, double? Expected, string? Mode)
{
    /// <summary>The model's name for it. <see cref="Channel"/> differs where each unit has a channel of its own.</summary>
    public required string Parameter { get; init; }

    /// <summary>Whether its samples come, but no limit can be applied to them.</summary>
    public required bool Blind { get; init; }
}

/// <param name="Unknown">Samples of channels that the model does not name; they are not among the accepted.</param>
/// <param name="Unmatched">Messages on topics that no source matches.</param>
internal sealed record InputStatus(
    long Accepted,
    long Duplicate,
    long Late,
    long Rejected,
    long Unknown,
    long Unmatched,
    IReadOnlyList<UnknownChannel> UnknownChannels,
    IReadOnlyList<UnmatchedTopic> UnmatchedTopics,
    IReadOnlyList<RejectionCause> RejectionCauses,
    IReadOnlyList<Inputs.Rejection> RecentRejections);

/// <param name="Nearest">The model's channel that was probably meant.</param>
internal sealed record UnknownChannel(string Channel, long Samples, string? FirstAsset, string? Nearest);

internal sealed record UnmatchedTopic(string Topic, long Messages);

internal sealed record RejectionCause(string Cause, long Count, string? FirstPlace);
