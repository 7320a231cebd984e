using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.State;

/// <summary>
/// The engine's stored state, apart from its model and its assets. It is part of the snapshot's format.
/// </summary>
internal sealed class FleetState
{
    /// <summary>
    /// The time of the last tick. A CSV replay has no ticks, and each asset then follows its own data's time.
    /// </summary>
    [JsonPropertyName("clock")]
    public DateTime Clock { get; set; }

    [JsonPropertyName("input")]
    public InputCounters Input { get; set; } = new();

    /// <summary>
    /// Whether the journal that follows names alarms by the ids that the engine of format 1 gave them.
    /// </summary>
    [JsonPropertyName("has_format_one_ids")]
    public bool HasFormatOneIds { get; set; }

    [JsonPropertyName("monitor")]
    public MonitorState Monitor { get; set; } = new();
}
