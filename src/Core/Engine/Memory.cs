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
    [JsonPropertyName("id")]
    public required string Id { get; set; }

    [JsonPropertyName("now")]
    public DateTime Now { get; set; }

    [JsonPropertyName("changes_now")]
    public int ChangesNow { get; set; }

    /// <summary>The clock when watching began.</summary>
    [JsonPropertyName("watched_since")]
    public DateTime WatchedSince { get; set; }

    /// <summary>The time that the first input carried, moved on by any gap too long to count as operation.</summary>
    [JsonPropertyName("first_heard")]
    public DateTime? FirstHeard { get; set; }

    /// <summary>The newest time that an input carried.</summary>
    [JsonPropertyName("last_heard")]
    public DateTime? LastHeard { get; set; }

    /// <summary>The clock at the last input.</summary>
    [JsonPropertyName("last_input_at")]
    public DateTime LastInputAt { get; set; }

    /// <summary>When the asset last came back after a gap.</summary>
    [JsonPropertyName("resumed_at")]
    public DateTime ResumedAt { get; set; }

    /// <summary>Whether the last look for silence found the asset in a gap.</summary>
    [JsonPropertyName("was_quiet")]
    public bool WasQuiet { get; set; }

    [JsonPropertyName("silence_check_at")]
    public DateTime SilenceCheckAt { get; set; }

    [JsonPropertyName("assess_at")]
    public DateTime AssessAt { get; set; }

    /// <summary>When the next assessment is due if input keeps coming.</summary>
    [JsonPropertyName("assess_soon")]
    public DateTime AssessSoon { get; set; }

    /// <summary>When to review the blocks again, because a page or a command waited for the input that has come.</summary>
    [JsonPropertyName("review_at")]
    public DateTime? ReviewAt { get; set; }

    [JsonPropertyName("reviewed_at")]
    public DateTime ReviewedAt { get; set; }

    /// <summary>Whether a page or a command waits for what the next samples say.</summary>
    [JsonPropertyName("awaits_samples")]
    public bool AwaitsSamples { get; set; }

    [JsonPropertyName("commands")]
    public long Commands { get; set; }

    [JsonPropertyName("blocks")]
    public Dictionary<string, BlockMemory> Blocks { get; set; } = [];

    [JsonPropertyName("modes")]
    public Dictionary<string, ModeMemory> Modes { get; set; } = [];

    [JsonPropertyName("alarms")]
    public AlarmBook Alarms { get; set; } = new();

    [JsonPropertyName("batches")]
    public BatchBook Batches { get; set; } = new();
}

internal sealed class BlockMemory
{
    [JsonPropertyName("watched_since")]
    public DateTime WatchedSince { get; set; }

    [JsonPropertyName("log")]
    public EventLog Log { get; set; } = new();

    /// <summary>An event that may be a redelivery or a recurrence, while the next is awaited.</summary>
    [JsonPropertyName("repeat")]
    public RepeatedEvent? Repeat { get; set; }

    /// <summary>When a limit or a fault made the switch due at once.</summary>
    [JsonPropertyName("overdue_since")]
    public DateTime? OverdueSince { get; set; }

    /// <summary>What the advice in the alarm's message rests on.</summary>
    [JsonPropertyName("quoted")]
    public QuotedAdvice? Quoted { get; set; }

    /// <summary>The last command for the present spell.</summary>
    [JsonPropertyName("command")]
    public SwitchCommand? Command { get; set; }

    /// <summary>Null when nothing calls for a switch.</summary>
    [JsonPropertyName("command_decision")]
    public CommandDecision? CommandDecision { get; set; }

    /// <summary>When the decision lapses, with no further input.</summary>
    [JsonPropertyName("decide_at")]
    public DateTime? DecideAt { get; set; }

    /// <summary>What the outputs were last told.</summary>
    [JsonPropertyName("told")]
    public BlockChange? Told { get; set; }

    /// <summary>The same of each unit; null while the primary is active and all others are spare.</summary>
    [JsonPropertyName("told_conditions")]
    public List<UnitCondition>? ToldConditions { get; set; }

    /// <summary>The units that have been heard, or have failed.</summary>
    [JsonPropertyName("units")]
    public Dictionary<int, UnitMemory> Units { get; set; } = [];

    /// <summary>The <see cref="UnitHistory.WearLife"/> of the last unit that was replaced.</summary>
    [JsonPropertyName("replaced_wear_life")]
    public TimeSpan? ReplacedWearLife { get; set; }

    /// <summary>By channel.</summary>
    [JsonPropertyName("parameters")]
    public Dictionary<string, ParameterMemory> Parameters { get; set; } = [];
}

internal sealed record RepeatedEvent([property: JsonPropertyName("event")] BlockEvent Event, [property: JsonPropertyName("twins")] int Twins, [property: JsonPropertyName("until")] DateTime Until);

/// <param name="Interruption">The chance of one within the lead time, if nobody switches.</param>
internal sealed record QuotedAdvice([property: JsonPropertyName("time")] DateTime? Time, [property: JsonPropertyName("unit")] int? Unit, [property: JsonPropertyName("is_overdue")] bool IsOverdue, [property: JsonPropertyName("ground")] SwitchGround Ground, [property: JsonPropertyName("is_lost")] bool IsLost, [property: JsonPropertyName("interruption")] double Interruption)
{
    /// <summary>With no reserve, the 5% critical time.</summary>
    [JsonPropertyName("early")]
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
    [JsonPropertyName("new_since")]
    public DateTime NewSince { get; set; }

    /// <summary>The start of the spell that the newest samples of its history are from.</summary>
    [JsonPropertyName("spell_since")]
    public DateTime SpellSince { get; set; }

    [JsonPropertyName("history")]
    public UnitHistory History { get; set; } = new();

    /// <summary>When its forecast was last made again without what a supply may have dragged down.</summary>
    [JsonPropertyName("checked_for_drag_at")]
    public DateTime? CheckedForDragAt { get; set; }

    [JsonPropertyName("known_loss")]
    public KnownLoss KnownLoss { get; set; }
}

internal sealed class ParameterMemory
{
    [JsonPropertyName("samples")]
    public long Samples { get; set; }

    [JsonPropertyName("watched_since")]
    public DateTime WatchedSince { get; set; }

    [JsonPropertyName("last_at")]
    public DateTime? LastAt { get; set; }

    [JsonPropertyName("last")]
    public double Last { get; set; }

    [JsonPropertyName("last_text")]
    public string? LastText { get; set; }

    [JsonPropertyName("stale")]
    public bool Stale { get; set; }

    [JsonPropertyName("mode")]
    public string? Mode { get; set; }

    /// <summary>Of the unit that was judged last.</summary>
    [JsonPropertyName("reading")]
    public UnitReading Reading { get; set; } = new();

    /// <summary>By unit, as each stood when it was last judged.</summary>
    [JsonPropertyName("earlier_readings")]
    public Dictionary<int, UnitReading>? EarlierReadings { get; set; }

    /// <summary>The finished runs of the <see cref="SampleLog"/>. The open one ends with the last sample.</summary>
    [JsonPropertyName("runs")]
    public List<SampleRun>? Runs { get; set; }

    [JsonPropertyName("run_class")]
    public SampleClass RunClass { get; set; }

    [JsonPropertyName("run_from")]
    public DateTime RunFrom { get; set; }

    [JsonPropertyName("run_count")]
    public long RunCount { get; set; }

    /// <summary>The clock at which the last sample will have held for as long as the persistence asks.</summary>
    [JsonPropertyName("hold_due_at")]
    public DateTime? HoldDueAt { get; set; }

    [JsonPropertyName("clock_fallback")]
    public ClockFallback? ClockFallback { get; set; }

    /// <summary>The late samples in a row that were critical.</summary>
    [JsonPropertyName("late_run")]
    public int LateRun { get; set; }

    [JsonPropertyName("late_run_since")]
    public DateTime LateRunSince { get; set; }

    [JsonPropertyName("late_run_told")]
    public bool LateRunTold { get; set; }
}

/// <summary>What a channel's samples say of one unit in one spell.</summary>
internal sealed class UnitReading
{
    [JsonPropertyName("unit")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Unit { get; set; }

    [JsonPropertyName("since")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public DateTime Since { get; set; }

    /// <summary>The time of its last sample.</summary>
    [JsonPropertyName("at")]
    public DateTime? At { get; set; }

    /// <summary>Whether no limit could be applied to that sample.</summary>
    [JsonPropertyName("is_unjudged")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsUnjudged { get; set; }

    [JsonPropertyName("state")]
    public BlockState State { get; set; }

    [JsonPropertyName("estimate")]
    public Estimate Estimate { get; set; } = new();

    /// <summary>The expected value's share of the way to a critical limit, in the last mode that had one.</summary>
    [JsonPropertyName("wear")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public float? Wear { get; set; }

    [JsonPropertyName("dangerous")]
    public Trip Dangerous { get; set; } = new();

    [JsonPropertyName("critical")]
    public Trip Critical { get; set; } = new();

    [JsonPropertyName("switch_limit")]
    public Trip SwitchLimit { get; set; } = new();

    /// <summary>Set by invalid values. Null until the first.</summary>
    [JsonPropertyName("invalid")]
    public Trip? Invalid { get; set; }

    /// <summary>Whether a sample well within every limit would change none of its trips.</summary>
    [JsonIgnore]
    public bool IsAtRest => Dangerous.IsAtRest && Critical.IsAtRest && SwitchLimit.IsAtRest && Invalid?.IsAtRest != false;
}
