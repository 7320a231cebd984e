using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>The stored state of one block.</summary>
internal sealed class BlockState
{
    [JsonPropertyName("watched_since")]
    public DateTime WatchedSince { get; set; }

    [JsonPropertyName("log")]
    public EventLog Log { get; set; } = new();

    /// <summary>
    /// An event that may be a redelivery or a recurrence. It waits here for the next event, which tells which.
    /// </summary>
    [JsonPropertyName("repeat")]
    public RepeatedEvent? Repeat { get; set; }

    /// <summary>When a limit or a fault made the switch due at once.</summary>
    [JsonPropertyName("overdue_since")]
    public DateTime? OverdueSince { get; set; }

    /// <summary>The figures that the <c>switch_due</c> alarm's message quotes.</summary>
    [JsonPropertyName("quoted")]
    public QuotedAdvice? QuotedAdvice { get; set; }

    /// <summary>The last switch command since the active unit took over.</summary>
    [JsonPropertyName("command")]
    public SwitchCommand? Command { get; set; }

    /// <summary>
    /// The last command to a spare in a store. It outlives <see cref="Command"/>, since the asset may obey it until it
    /// expires.
    /// </summary>
    [JsonPropertyName("spare_command")]
    public SwitchCommand? SpareCommand { get; set; }

    /// <summary>Null when nothing calls for a switch.</summary>
    [JsonPropertyName("command_decision")]
    public CommandDecision? CommandDecision { get; set; }

    /// <summary>When the command decision must be made again, even if no input comes.</summary>
    [JsonPropertyName("decide_at")]
    public DateTime? DecideAt { get; set; }

    /// <summary>The last change that was sent to the outputs.</summary>
    [JsonPropertyName("told")]
    public BlockChange? LastPublished { get; set; }

    /// <summary>
    /// The units' conditions as last sent to the outputs. It is null while the primary is active and all others are
    /// spare.
    /// </summary>
    [JsonPropertyName("told_conditions")]
    public List<UnitCondition>? LastPublishedConditions { get; set; }

    /// <summary>The units that have been heard, or have failed.</summary>
    [JsonPropertyName("units")]
    public Dictionary<int, UnitState> Units { get; set; } = [];

    /// <summary>The <see cref="UnitHistory.WearLife"/> of the last unit that was replaced.</summary>
    [JsonPropertyName("replaced_wear_life")]
    public TimeSpan? ReplacedWearLife { get; set; }

    /// <summary>The reports of replaced units that the fleet has not had yet.</summary>
    [JsonPropertyName("waiting_reports")]
    public List<WaitingReport> WaitingReports { get; set; } = [];

    /// <summary>Null unless the block has <c>in_use</c>.</summary>
    [JsonPropertyName("use")]
    public UseState? Use { get; set; }

    /// <summary>The exchange at which the block's hours and failures are to be reported.</summary>
    [JsonPropertyName("experience_due_at")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? ExperienceDueAt { get; set; }

    /// <summary>The state of each parameter, by channel.</summary>
    [JsonPropertyName("parameters")]
    public Dictionary<string, ParameterState> Parameters { get; set; } = [];
}
