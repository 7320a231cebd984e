using System.Text.Json.Serialization;
using Sparewatch.Core.Alarms;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Switching;
using Sparewatch.Core.Units;

namespace Sparewatch.Core.Engine;

// These classes are the snapshot's format. A property may be added, with a default; none may be renamed or change its meaning.

/// <summary>All that the engine remembers of one asset.</summary>
internal sealed class AssetMemory
{
    public required string Id { get; set; }

    public DateTime Now { get; set; }

    public int ChangesNow { get; set; }

    /// <summary>The clock when watching began.</summary>
    public DateTime WatchedSince { get; set; }

    /// <summary>The time that the first input carried, moved on by any gap too long to count as operation.</summary>
    public DateTime? FirstHeard { get; set; }

    /// <summary>The newest time that an input carried.</summary>
    public DateTime? LastHeard { get; set; }

    /// <summary>The clock at the last input.</summary>
    public DateTime LastInputAt { get; set; }

    /// <summary>When the asset last came back after a gap.</summary>
    public DateTime ResumedAt { get; set; }

    /// <summary>Whether the last look for silence found the asset in a gap.</summary>
    public bool WasQuiet { get; set; }

    public DateTime SilenceCheckAt { get; set; }

    public DateTime AssessAt { get; set; }

    /// <summary>When the next assessment is due if input keeps coming.</summary>
    public DateTime AssessSoon { get; set; }

    /// <summary>When to review the blocks again, because a page or a command waited for the input that has come.</summary>
    public DateTime? ReviewAt { get; set; }

    public DateTime ReviewedAt { get; set; }

    /// <summary>Whether a page or a command waits for what the next samples say.</summary>
    public bool AwaitsSamples { get; set; }

    public long Commands { get; set; }

    public Dictionary<string, BlockMemory> Blocks { get; set; } = [];

    public Dictionary<string, ModeMemory> Modes { get; set; } = [];

    public AlarmBook Alarms { get; set; } = new();

    public BatchBook Batches { get; set; } = new();
}

internal sealed class BlockMemory
{
    public DateTime WatchedSince { get; set; }

    public EventLog Log { get; set; } = new();

    /// <summary>An event that may be a redelivery or a recurrence, while the next is awaited.</summary>
    public RepeatedEvent? Repeat { get; set; }

    /// <summary>When a limit or a fault made the switch due at once.</summary>
    public DateTime? OverdueSince { get; set; }

    /// <summary>What the advice in the alarm's message rests on.</summary>
    public QuotedAdvice? Quoted { get; set; }

    /// <summary>The last command for the present spell.</summary>
    public SwitchCommand? Command { get; set; }

    /// <summary>Null when nothing calls for a switch.</summary>
    public CommandDecision? CommandDecision { get; set; }

    /// <summary>When the decision lapses, with no further input.</summary>
    public DateTime? DecideAt { get; set; }

    /// <summary>What the outputs were last told.</summary>
    public BlockChange? Told { get; set; }

    /// <summary>The same of each unit; null while the primary is active and all others are spare.</summary>
    public List<UnitCondition>? ToldConditions { get; set; }

    /// <summary>The units that have been heard, or have failed.</summary>
    public Dictionary<int, UnitMemory> Units { get; set; } = [];

    /// <summary>The <see cref="UnitHistory.WearLife"/> of the last unit that was replaced.</summary>
    public TimeSpan? ReplacedWearLife { get; set; }

    /// <summary>By channel.</summary>
    public Dictionary<string, ParameterMemory> Parameters { get; set; } = [];
}

internal sealed record RepeatedEvent(BlockEvent Event, int Twins, DateTime Until);

/// <param name="Interruption">The chance of one within the lead time, if nobody switches.</param>
internal sealed record QuotedAdvice(DateTime? Time, int? Unit, bool IsOverdue, SwitchGround Ground, bool IsLost, double Interruption)
{
    /// <summary>With no reserve, the 5% critical time.</summary>
    public DateTime? Early { get; init; }
}

/// <summary>How operators came to know that a unit cannot be used.</summary>
internal enum KnownLoss
{
    None,

    /// <summary>By the alarms of the block, while the unit was active.</summary>
    InService,
    WhileIdle,

    /// <summary>It has a failure that may pass.</summary>
    Passing,
}

internal sealed class UnitMemory
{
    /// <summary>The <see cref="UnitService.ReplacedAt"/> of the unit that this is about.</summary>
    public DateTime NewSince { get; set; }

    /// <summary>The start of the spell that the newest samples of its history are from.</summary>
    public DateTime SpellSince { get; set; }

    public UnitHistory History { get; set; } = new();

    /// <summary>When its forecast was last made again without what a supply may have dragged down.</summary>
    public DateTime? CheckedForDragAt { get; set; }

    public KnownLoss KnownLoss { get; set; }
}

internal sealed class ParameterMemory
{
    public long Samples { get; set; }

    public DateTime WatchedSince { get; set; }

    public DateTime? LastAt { get; set; }

    public double Last { get; set; }

    public string? LastText { get; set; }

    public bool Stale { get; set; }

    public string? Mode { get; set; }

    /// <summary>Of the unit that was judged last.</summary>
    public UnitReading Reading { get; set; } = new();

    /// <summary>By unit, as each stood when it was last judged.</summary>
    public Dictionary<int, UnitReading>? EarlierReadings { get; set; }

    /// <summary>The finished runs of the <see cref="SampleLog"/>. The open one ends with the last sample.</summary>
    public List<SampleRun>? Runs { get; set; }

    public SampleClass RunClass { get; set; }

    public DateTime RunFrom { get; set; }

    public long RunCount { get; set; }

    /// <summary>The clock at which the last sample will have held for as long as the persistence asks.</summary>
    public DateTime? HoldDueAt { get; set; }

    public ClockFallback? ClockFallback { get; set; }

    /// <summary>The late samples in a row that were critical.</summary>
    public int LateRun { get; set; }

    public DateTime LateRunSince { get; set; }

    public bool LateRunTold { get; set; }
}

/// <summary>What a channel's samples say of one unit in one spell.</summary>
internal sealed class UnitReading
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Unit { get; set; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public DateTime Since { get; set; }

    /// <summary>The time of its last sample.</summary>
    public DateTime? At { get; set; }

    /// <summary>Whether no limit could be applied to that sample.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsUnjudged { get; set; }

    public BlockState State { get; set; }

    public Estimate Estimate { get; set; } = new();

    /// <summary>The expected value's share of the way to a critical limit, in the last mode that had one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public float? Wear { get; set; }

    public Trip Dangerous { get; set; } = new();

    public Trip Critical { get; set; } = new();

    public Trip SwitchLimit { get; set; } = new();

    /// <summary>Set by invalid values. Null until the first.</summary>
    public Trip? Invalid { get; set; }

    /// <summary>Whether a sample well within every limit would change none of its trips.</summary>
    [JsonIgnore]
    public bool IsAtRest => Dangerous.IsAtRest && Critical.IsAtRest && SwitchLimit.IsAtRest && Invalid?.IsAtRest != false;
}
