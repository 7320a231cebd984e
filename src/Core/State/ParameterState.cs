using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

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
    public bool IsLateRunReported { get; set; }
}
