using System.Text.Json.Serialization;
using Sparewatch.Core.Alarms;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Status;
using Sparewatch.Core.Switching;
using Sparewatch.Core.Units;

namespace Sparewatch.Core.Engine;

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
    [JsonPropertyOrder(-3)]
    public string Asset { get; init; } = "";

    [JsonPropertyOrder(-2)]
    public DateTime Time { get; init; }

    /// <summary>Its place among the asset's changes at that time.</summary>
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
internal sealed record AlarmChange(AlarmAction Action, Alarm Alarm, bool Pages) : Change;

/// <summary>A block's state, unit or forecast is not what it was.</summary>
internal sealed record BlockChange(
    string Block, BlockState State, bool Stale, int ActiveUnit, int ReservesLeft, ForecastState Forecast, Quantiles? CriticalAt, DateTime? SwitchBy, bool SwitchDue)
    : Change
{
    /// <summary>The step that holds a command back; null when none is held.</summary>
    public CommandStep? CommandHeld { get; init; }
}

/// <summary>A unit's condition is not what it was.</summary>
internal sealed record UnitChange(string Block, int Unit, string Name, UnitCondition Condition) : Change;

internal sealed record SystemChange(FailureChance FailureProbability, InterruptionChance InterruptionProbability) : Change
{
    /// <summary>Null in a change that was stored under format 1.</summary>
    public ServiceLevel? Service { get; init; }
}

/// <param name="Twins">How many of the asset's earlier events have the same time.</param>
internal sealed record EventChange(BlockEvent Event, int Twins) : Change;

/// <summary>A batch is final.</summary>
/// <param name="Number">Its place in the asset's flow, from 1.</param>
internal sealed record BatchChange(Batch Batch, string Alarm, long Number) : Change;

/// <summary>Another unit took over.</summary>
/// <param name="By">The operator who confirmed it; null when the asset did.</param>
internal sealed record SwitchChange(string Block, int From, int Unit, DateTime At, string? By) : Change;

internal sealed record SwitchCommand(string Id, string Block, int Unit, DateTime Expires);

internal sealed record CommandChange(SwitchCommand Command) : Change
{
    /// <summary>Why it was sent. Null in a change that was stored under format 1.</summary>
    public string? Reason { get; init; }
}

/// <summary>An operator's command took effect.</summary>
internal sealed record OperatorChange(OperatorCommand Command) : Change;
