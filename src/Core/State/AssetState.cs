using System.Text.Json.Serialization;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts.Conditions;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.State;

/// <summary>The stored state of one asset.</summary>
/// <remarks>
/// This class and all that it holds are the snapshot's format. A key may be added, with a default. No key may be
/// renamed or change its meaning.
/// </remarks>
internal sealed class AssetState
{
    [JsonPropertyName("id")]
    public required string Id { get; set; }

    /// <summary>The asset's clock.</summary>
    [JsonPropertyName("now")]
    public DateTime Now { get; set; }

    /// <summary>The number of changes that have been emitted at the time <see cref="Now"/>.</summary>
    [JsonPropertyName("changes_now")]
    public int ChangeCountAtNow { get; set; }

    /// <summary>The asset's clock when monitoring began.</summary>
    [JsonPropertyName("watched_since")]
    public DateTime WatchedSince { get; set; }

    /// <summary>
    /// The timestamp of the first input, moved forward by any gap that is too long to count as operation.
    /// </summary>
    [JsonPropertyName("first_heard")]
    public DateTime? FirstDataTime { get; set; }

    /// <summary>The newest timestamp of any input.</summary>
    [JsonPropertyName("last_heard")]
    public DateTime? LastDataTime { get; set; }

    /// <summary>The asset's clock when the last input arrived.</summary>
    [JsonPropertyName("last_input_at")]
    public DateTime LastInputAt { get; set; }

    /// <summary>When the asset last came back after a gap.</summary>
    [JsonPropertyName("resumed_at")]
    public DateTime ResumedAt { get; set; }

    /// <summary>Whether the last check for stale data found the asset in a gap.</summary>
    [JsonPropertyName("was_quiet")]
    public bool WasInGap { get; set; }

    /// <summary>When the next check for stale data is due.</summary>
    [JsonPropertyName("silence_check_at")]
    public DateTime StaleCheckAt { get; set; }

    /// <summary>When the next assessment is due if no more input comes.</summary>
    [JsonPropertyName("assess_at")]
    public DateTime AssessAt { get; set; }

    /// <summary>When the next assessment is due if input keeps coming.</summary>
    [JsonPropertyName("assess_soon")]
    public DateTime AssessAtIfHeard { get; set; }

    /// <summary>
    /// When to review the blocks again, because a page or a command waited for the input that has come.
    /// </summary>
    [JsonPropertyName("review_at")]
    public DateTime? ReviewAt { get; set; }

    [JsonPropertyName("reviewed_at")]
    public DateTime ReviewedAt { get; set; }

    /// <summary>Whether a page or a command waits for what the next samples say.</summary>
    [JsonPropertyName("awaits_samples")]
    public bool AwaitsSamples { get; set; }

    /// <summary>The number of switch commands issued so far. Command ids are derived from it.</summary>
    [JsonPropertyName("commands")]
    public long CommandCount { get; set; }

    /// <summary>Input with this timestamp or a later one has the blocks' operating hours reported again.</summary>
    [JsonPropertyName("hours_outdated_at")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? HoursOutdatedAt { get; set; }

    /// <summary>The earliest exchange that a report waits for. It follows from the blocks' states.</summary>
    [JsonIgnore]
    public DateTime ReportsDueAt { get; set; } = DateTime.MaxValue;

    /// <summary>The fleet's history as last delivered. <see cref="FleetState"/> stores it for all assets.</summary>
    [JsonIgnore]
    public FleetHistory? Fleet { get; set; }

    /// <summary>The model's <c>in_service</c> for this asset.</summary>
    [JsonIgnore]
    public DateTime? InService { get; set; }

    /// <summary>When the asset entered service or, if that is not known, when it was first heard.</summary>
    [JsonIgnore]
    public DateTime AgeingSince => Times.Earlier(FirstDataTime ?? WatchedSince, InService ?? DateTime.MaxValue);

    [JsonPropertyName("blocks")]
    public Dictionary<string, BlockState> Blocks { get; set; } = [];

    /// <summary>Null if the model has no store of spares.</summary>
    [JsonPropertyName("stores")]
    public Dictionary<string, StoreState>? Stores { get; set; }

    [JsonPropertyName("modes")]
    public Dictionary<string, ModeState> Modes { get; set; } = [];

    /// <summary>The newest samples of each channel that is a condition. It is null if the model has none.</summary>
    [JsonPropertyName("conditions")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Dictionary<string, ConditionTrack>? Conditions { get; set; }

    /// <summary>Null unless the model derives channels.</summary>
    [JsonPropertyName("derived")]
    public DerivedState? Derived { get; set; }

    /// <summary>Null unless a contact has been planned.</summary>
    [JsonPropertyName("contacts")]
    public ContactPlan? Contacts { get; set; }

    [JsonPropertyName("alarms")]
    public AssetAlarmState Alarms { get; set; } = new();

    /// <summary>Null until the asset's first maintenance window.</summary>
    [JsonPropertyName("maintenance")]
    public MaintenanceLog? Maintenance { get; set; }

    /// <summary>Null unless history has been imported for the asset.</summary>
    [JsonPropertyName("import")]
    public ImportState? Import { get; set; }

    [JsonPropertyName("batches")]
    public BatchAlarmState Batches { get; set; } = new();
}
