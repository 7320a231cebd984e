using System.Text.Json.Serialization;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Results;

/// <summary>
/// Something that the engine concluded, stamped with the asset's clock. All outputs are built from changes.
/// </summary>
/// <remarks>
/// Changes are stored, and users' programs read them as JSON. Add keys, but never rename or remove one.
/// </remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(AlarmChange), "alarm")]
[JsonDerivedType(typeof(BlockChange), "block")]
[JsonDerivedType(typeof(UnitChange), "unit")]
[JsonDerivedType(typeof(StoreChange), "store")]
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

    /// <summary>The position among the asset's changes that have the same time.</summary>
    [JsonPropertyName("order")]
    [JsonPropertyOrder(-1)]
    public int Order { get; init; }
}

/// <summary>The things that can happen to an alarm.</summary>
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

/// <summary>Something happened to an alarm.</summary>
/// <param name="Pages">Whether an operator should be paged now.</param>
internal sealed record AlarmChange(
    [property: JsonPropertyName("action")] AlarmAction Action,
    [property: JsonPropertyName("alarm")] Alarm Alarm,
    [property: JsonPropertyName("pages")] bool Pages
) : Change;

/// <summary>A block's state, active unit or forecast changed.</summary>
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

    /// <summary>The contact to switch in, if one is advised.</summary>
    [JsonPropertyName("switch_contact")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Contact? SwitchContact { get; init; }
}

/// <summary>A unit's condition changed.</summary>
internal sealed record UnitChange(
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("condition")] UnitCondition Condition
) : Change;

/// <summary>The number of spares in a store changed.</summary>
/// <param name="Count">The number in the store when it is full.</param>
internal sealed record StoreChange(
    [property: JsonPropertyName("store")] string Store,
    [property: JsonPropertyName("stock")] int Stock,
    [property: JsonPropertyName("count")] int Count
) : Change;

/// <summary>The probabilities or the service level of the whole asset changed.</summary>
internal sealed record SystemChange(
    [property: JsonPropertyName("failure_probability")] FailureChance FailureProbability,
    [property: JsonPropertyName("interruption_probability")] InterruptionChance InterruptionProbability
) : Change
{
    /// <summary>Null in a change that was stored under format 1.</summary>
    [JsonPropertyName("service")]
    public ServiceLevel? Service { get; init; }
}

/// <summary>An event was accepted.</summary>
/// <param name="TimestampOrdinal">How many of the asset's earlier events have the same time.</param>
internal sealed record EventChange(
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("twins")] int TimestampOrdinal
) : Change;

/// <summary>A batch of failures closed, and can no longer grow.</summary>
/// <param name="Number">The batch's position in the asset's failure flow, counted from 1.</param>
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

/// <summary>Tells an asset to switch a block to a unit.</summary>
internal sealed record SwitchCommand(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("expires")] DateTime Expires
);

/// <summary>A switch command was issued.</summary>
internal sealed record CommandChange([property: JsonPropertyName("command")] SwitchCommand Command) : Change
{
    /// <summary>Why it was sent. Null in a change that was stored under format 1.</summary>
    [JsonPropertyName("reason")]
    public string? Reason { get; init; }
}

/// <summary>An operator's command took effect.</summary>
internal sealed record OperatorChange([property: JsonPropertyName("command")] OperatorCommand Command) : Change;
