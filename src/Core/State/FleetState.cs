using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.State;

/// <summary>All that the engine remembers besides its model and its assets.</summary>
internal sealed class FleetState
{
    /// <summary>The last tick. CSV replays have none, and each asset keeps its own data's time.</summary>
    [JsonPropertyName("clock")]
    public DateTime Clock { get; set; }

    [JsonPropertyName("input")]
    public InputCounters Input { get; set; } = new();

    /// <summary>Whether the journal that follows names alarms by the ids that the engine of format 1 gave them.</summary>
    [JsonPropertyName("has_format_one_ids")]
    public bool HasFormatOneIds { get; set; }

    [JsonPropertyName("monitor")]
    public MonitorState Monitor { get; set; } = new();
}
