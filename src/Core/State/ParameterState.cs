using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.State;

/// <summary>The stored state of one channel of one block.</summary>
internal sealed class ParameterState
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

    /// <summary>The asset's clock when the channel's sender went offline. A new sample ends that.</summary>
    [JsonPropertyName("offline_since")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? OfflineSince { get; set; }

    [JsonPropertyName("mode")]
    public string? Mode { get; set; }

    /// <summary>
    /// For limits with no nominal value, the channel's level in each mode. The parameter's own limits have the empty
    /// name.
    /// </summary>
    [JsonPropertyName("usual_levels")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Dictionary<string, UsualLevel>? UsualLevels { get; set; }

    /// <summary>The reading of the unit that was evaluated last.</summary>
    [JsonPropertyName("reading")]
    public UnitReading Reading { get; set; } = new();

    /// <summary>The last reading of each unit that the channel carried earlier, by the unit's number.</summary>
    [JsonPropertyName("earlier_readings")]
    public Dictionary<int, UnitReading>? EarlierReadings { get; set; }

    /// <summary>The finished runs of the <see cref="SampleLog"/>. The open one ends with the last sample.</summary>
    [JsonPropertyName("runs")]
    public List<SampleRun>? Runs { get; set; }

    /// <summary>The class of the open run's samples.</summary>
    [JsonPropertyName("run_class")]
    public SampleClass RunClass { get; set; }

    [JsonPropertyName("run_from")]
    public DateTime RunFrom { get; set; }

    [JsonPropertyName("run_count")]
    public long RunCount { get; set; }

    /// <summary>
    /// The asset's clock when the last value will have held for a persistence that is given as a duration.
    /// </summary>
    [JsonPropertyName("hold_due_at")]
    public DateTime? HoldDueAt { get; set; }

    /// <summary>Null unless the parameter has <c>flat_after</c>.</summary>
    [JsonPropertyName("flat")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public FlatRun? Flat { get; set; }

    [JsonPropertyName("clock_fallback")]
    public ClockFallback? ClockFallback { get; set; }

    /// <summary>The number of late samples in a row that were critical.</summary>
    [JsonPropertyName("late_run")]
    public int LateRun { get; set; }

    [JsonPropertyName("late_run_since")]
    public DateTime LateRunSince { get; set; }

    [JsonPropertyName("late_run_told")]
    public bool IsLateRunReported { get; set; }
}
