using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Fleet;

namespace Sparewatch.Core.State;

/// <summary>The reports of one shard's exchange, on their way to every asset.</summary>
/// <param name="Number">Counts the shard's exchanges from 1.</param>
/// <param name="EffectiveAt">When every shard adds them to the fleet's history.</param>
internal sealed record ReportBatch(
    [property: JsonPropertyName("shard")] int Shard,
    [property: JsonPropertyName("number")] long Number,
    [property: JsonPropertyName("effective_at")] DateTime EffectiveAt,
    [property: JsonPropertyName("reports")] IReadOnlyList<UnitReport> Reports
);
