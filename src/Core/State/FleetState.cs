using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Fleet;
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

    /// <summary>What the fleet has learned from its own units.</summary>
    [JsonPropertyName("unit_reports")]
    public IReadOnlyList<UnitReport> UnitReports { get; set; } = [];

    /// <summary>The last reports of removed assets, until their exchange.</summary>
    [JsonPropertyName("waiting_reports")]
    public List<WaitingReport> WaitingReports { get; set; } = [];
}
