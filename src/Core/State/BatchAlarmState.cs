using System.Text.Json.Serialization;
using Sparewatch.Core.Flows;

namespace Sparewatch.Core.State;

/// <summary>What an asset remembers of its failure flow.</summary>
internal sealed class BatchAlarmState
{
    [JsonPropertyName("flow")]
    public FlowState Flow { get; set; } = new();

    /// <summary>The alarm of the batch that can still grow.</summary>
    [JsonPropertyName("growing_alarm")]
    public string? GrowingAlarm { get; set; }

    [JsonPropertyName("growing_from")]
    public DateTime GrowingFrom { get; set; }

    [JsonPropertyName("closed")]
    public long Closed { get; set; }
}
