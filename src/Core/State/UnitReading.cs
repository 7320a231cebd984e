using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>What one channel's samples say about one unit in one period of service.</summary>
internal sealed class UnitReading
{
    [JsonPropertyName("unit")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Unit { get; set; }

    /// <summary>When that period began.</summary>
    [JsonPropertyName("since")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public DateTime Since { get; set; }

    /// <summary>The time of the last sample.</summary>
    [JsonPropertyName("at")]
    public DateTime? At { get; set; }

    /// <summary>Whether no limit could be applied to the last sample.</summary>
    [JsonPropertyName("is_unjudged")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsUnjudged { get; set; }

    [JsonPropertyName("state")]
    public HealthState Health { get; set; }

    [JsonPropertyName("estimate")]
    public ExpectedValueFilter Filter { get; set; } = new();

    /// <summary>The expected value's share of the way to a critical limit, in the last mode that had one.</summary>
    [JsonPropertyName("wear")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public float? Wear { get; set; }

    [JsonPropertyName("dangerous")]
    public LimitDebouncer Dangerous { get; set; } = new();

    [JsonPropertyName("critical")]
    public LimitDebouncer Critical { get; set; } = new();

    [JsonPropertyName("switch_limit")]
    public LimitDebouncer SwitchLimit { get; set; } = new();

    /// <summary>Debounces values outside the valid range. It is null until the first such value.</summary>
    [JsonPropertyName("invalid")]
    public LimitDebouncer? Invalid { get; set; }

    /// <summary>Whether a sample well inside every limit would change none of the debouncers.</summary>
    [JsonIgnore]
    public bool IsAtRest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Dangerous.IsAtRest && Critical.IsAtRest && SwitchLimit.IsAtRest && Invalid?.IsAtRest != false;
    }
}
