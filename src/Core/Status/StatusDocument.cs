using System.Text.Json.Serialization;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Status;

/// <summary>The present status of all assets, with their open alarms and the input's counters.</summary>
/// <remarks>Users' programs read this record and its parts as JSON. Add keys, but never rename or remove one.</remarks>
/// <param name="ForecastRecords">One for each block of each model.</param>
internal sealed record StatusDocument(
    [property: JsonPropertyName("assets")] IReadOnlyList<AssetStatus> Assets,
    [property: JsonPropertyName("alarms")] IReadOnlyList<Alarm> Alarms,
    [property: JsonPropertyName("input")] InputStatus Input,
    [property: JsonPropertyName("forecast_records")] IReadOnlyList<ForecastRecord> ForecastRecords
);

/// <summary>The present status of one asset.</summary>
/// <param name="State">The worst state of its blocks.</param>
/// <param name="Stale">Whether the whole asset is silent.</param>
/// <param name="SwitchBy">The earliest switch-by time of its blocks.</param>
/// <param name="OpenBatch">The batch of failures that can still grow.</param>
internal sealed record AssetStatus(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("state")] HealthState State,
    [property: JsonPropertyName("stale")] bool Stale,
    [property: JsonPropertyName("last_heard")] DateTime? LastDataTime,
    [property: JsonPropertyName("switch_by")] DateTime? SwitchBy,
    [property: JsonPropertyName("failure_probability")] FailureChance FailureProbability,
    [property: JsonPropertyName("interruption_probability")] InterruptionChance InterruptionProbability,
    [property: JsonPropertyName("open_batch")] Batch? OpenBatch,
    [property: JsonPropertyName("blocks")] IReadOnlyList<BlockStatus> Blocks
)
{
    /// <summary>The name of the asset's model.</summary>
    [JsonPropertyName("model")]
    public string Model { get; init; } = "";

    /// <summary>Since when its hardware has aged, if the model says.</summary>
    [JsonPropertyName("in_service")]
    public DateTime? InService { get; init; }

    /// <summary>The stores of spares that its blocks share.</summary>
    [JsonPropertyName("spares")]
    public IReadOnlyList<StoreStatus> Stores { get; init; } = [];

    [JsonPropertyName("service")]
    public required ServiceLevel Service { get; init; }

    /// <summary>
    /// The maintenance windows that are open or planned, on the asset or on its blocks, by their start.
    /// </summary>
    [JsonPropertyName("maintenance")]
    public IReadOnlyList<MaintenanceWindow> Maintenance { get; init; } = [];

    /// <summary>The first of the contacts that are not over, in the order of their starts.</summary>
    [JsonPropertyName("contacts")]
    public IReadOnlyList<Contact> Contacts { get; init; } = [];

    /// <summary>
    /// The range of the probability of failure within the horizon, given how uncertain the MTBFs are.
    /// </summary>
    [JsonPropertyName("failure_probability_range")]
    public required ProbabilityRange FailureProbabilityRange { get; init; }
}
