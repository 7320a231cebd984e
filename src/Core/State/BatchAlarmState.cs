using System.Text.Json.Serialization;
using Sparewatch.Core.Flows;

namespace Sparewatch.Core.State;

/// <summary>The stored state of one asset's failure batches.</summary>
internal sealed class BatchAlarmState
{
    [JsonPropertyName("flow")]
    public FlowState Flow { get; set; } = new();

    /// <summary>The id of the alarm for the batch that can still grow.</summary>
    [JsonPropertyName("growing_alarm")]
    public string? GrowingAlarm { get; set; }

    /// <summary>When that batch started.</summary>
    [JsonPropertyName("growing_from")]
    public DateTime GrowingFrom { get; set; }

    /// <summary>The number of batches that have closed.</summary>
    [JsonPropertyName("closed")]
    public long ClosedCount { get; set; }
}
