using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

// These classes are the snapshot's format. A property may be added, with a default; none may be renamed or change its meaning.

/// <summary>All that the engine remembers of one asset.</summary>
internal sealed class AssetState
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
    public DateTime? FirstDataTime { get; set; }

    /// <summary>The newest time that an input carried.</summary>
    [JsonPropertyName("last_heard")]
    public DateTime? LastDataTime { get; set; }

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
    public Dictionary<string, BlockState> Blocks { get; set; } = [];

    [JsonPropertyName("modes")]
    public Dictionary<string, ModeState> Modes { get; set; } = [];

    [JsonPropertyName("alarms")]
    public AssetAlarmState Alarms { get; set; } = new();

    [JsonPropertyName("batches")]
    public BatchAlarmState Batches { get; set; } = new();
}
