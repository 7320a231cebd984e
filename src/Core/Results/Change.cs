using System.Text.Json.Serialization;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Results;

/// <summary>Something that the engine concluded, at the asset's clock. Every output is made of these.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(AlarmChange), "alarm")]
[JsonDerivedType(typeof(BlockChange), "block")]
[JsonDerivedType(typeof(UnitChange), "unit")]
[JsonDerivedType(typeof(SystemChange), "system")]
[JsonDerivedType(typeof(EventChange), "event")]
[JsonDerivedType(typeof(BatchChange), "batch")]
[JsonDerivedType(typeof(SwitchChange), "switch")]
[JsonDerivedType(typeof(CommandChange), "command")]
[JsonDerivedType(typeof(OperatorChange), "operator")]
internal abstract record Change
{
    [JsonPropertyName("asset")]
    [JsonPropertyOrder(-3)]
    public string Asset { get; init; } = "";

    [JsonPropertyName("time")]
    [JsonPropertyOrder(-2)]
    public DateTime Time { get; init; }

    /// <summary>Its place among the asset's changes at that time.</summary>
    [JsonPropertyName("order")]
    [JsonPropertyOrder(-1)]
    public int Order { get; init; }
}

internal enum AlarmAction
{
    Raised,
    Updated,
    Cleared,
    Acknowledged,
    Shelved,
    Unshelved,
    Ungrouped,

    /// <summary>A latched alarm left the list without being acknowledged.</summary>
    Closed,
}

/// <param name="Pages">Whether somebody should be told now.</param>
internal sealed record AlarmChange(
    [property: JsonPropertyName("action")] AlarmAction Action,
    [property: JsonPropertyName("alarm")] Alarm Alarm,
    [property: JsonPropertyName("pages")] bool Pages
) : Change;

/// <summary>A block's state, unit or forecast is not what it was.</summary>
internal sealed record BlockChange(
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("state")] HealthState State,
    [property: JsonPropertyName("stale")] bool Stale,
    [property: JsonPropertyName("active_unit")] int ActiveUnit,
    [property: JsonPropertyName("reserves_left")] int ReservesLeft,
    [property: JsonPropertyName("forecast")] ForecastState Forecast,
    [property: JsonPropertyName("critical_at")] Quantiles? CriticalAt,
    [property: JsonPropertyName("switch_by")] DateTime? SwitchBy,
    [property: JsonPropertyName("switch_due")] bool SwitchDue
) : Change
{
    /// <summary>The step that holds a command back; null when none is held.</summary>
    [JsonPropertyName("command_held")]
    public CommandStep? CommandHeld { get; init; }
}

/// <summary>A unit's condition is not what it was.</summary>
internal sealed record UnitChange(
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("condition")] UnitCondition Condition
) : Change;

internal sealed record SystemChange(
    [property: JsonPropertyName("failure_probability")] FailureChance FailureProbability,
    [property: JsonPropertyName("interruption_probability")] InterruptionChance InterruptionProbability
) : Change
{
    /// <summary>Null in a change that was stored under format 1.</summary>
    [JsonPropertyName("service")]
    public ServiceLevel? Service { get; init; }
}

/// <param name="TimestampOrdinal">How many of the asset's earlier events have the same time.</param>
internal sealed record EventChange(
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("twins")] int TimestampOrdinal
) : Change;

/// <summary>A batch is final.</summary>
/// <param name="Number">Its place in the asset's flow, from 1.</param>
internal sealed record BatchChange(
    [property: JsonPropertyName("batch")] Batch Batch,
    [property: JsonPropertyName("alarm")] string Alarm,
    [property: JsonPropertyName("number")] long Number
) : Change;

/// <summary>Another unit took over.</summary>
/// <param name="By">The operator who confirmed it; null when the asset did.</param>
internal sealed record SwitchChange(
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("from")] int From,
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("at")] DateTime At,
    [property: JsonPropertyName("by")] string? By
) : Change;

internal sealed record SwitchCommand(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("expires")] DateTime Expires
);

internal sealed record CommandChange([property: JsonPropertyName("command")] SwitchCommand Command) : Change
{
    /// <summary>Why it was sent. Null in a change that was stored under format 1.</summary>
    [JsonPropertyName("reason")]
    public string? Reason { get; init; }
}

/// <summary>An operator's command took effect.</summary>
internal sealed record OperatorChange([property: JsonPropertyName("command")] OperatorCommand Command) : Change;
