using System.Collections.Immutable;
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

    [JsonPropertyName("shard")]
    public ShardPlace Shard { get; set; } = ShardPlace.Whole;

    /// <summary>Counts the changes of model, so that a shard can tell whether another's model is the newer.</summary>
    [JsonPropertyName("model_revision")]
    public long ModelRevision { get; set; }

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

    /// <summary>Reports that have been exchanged, and have yet to take effect.</summary>
    [JsonPropertyName("held_reports")]
    public List<ReportBatch> HeldReports { get; set; } = [];

    /// <summary>This shard's batches that another has yet to copy. Other threads read the list, so it is replaced.</summary>
    [JsonPropertyName("sent_reports")]
    public IReadOnlyList<ReportBatch> SentReports { get; set; } = [];

    /// <summary>For each shard, the number of its last batch that this one has had.</summary>
    [JsonPropertyName("last_batches")]
    public ImmutableDictionary<int, long> LastBatches { get; set; } = ImmutableDictionary<int, long>.Empty;
}
