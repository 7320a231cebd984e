using System.Text.Json.Serialization;
using Sparewatch.Core.Flows.Analysis;

namespace Sparewatch.Ingest.Flows;

/// <summary>Counts how a log's rows were used. The other counts add up to <paramref name="Rows"/>.</summary>
/// <param name="NoUsableTime">Includes rows that cannot be split into cells.</param>
/// <param name="OtherEvents">
/// Rows of type <c>restored</c> or <c>switched</c>, and rows that <c>--where</c> leaves out.
/// </param>
/// <param name="Duplicates">Repeats of a failure with the same asset, time, block and id.</param>
internal sealed record RowCounts(
    [property: JsonPropertyName("rows")] int Rows,
    [property: JsonPropertyName("used")] int Used,
    [property: JsonPropertyName("no_usable_time")] int NoUsableTime,
    [property: JsonPropertyName("other_events")] int OtherEvents,
    [property: JsonPropertyName("duplicates")] int Duplicates
);

/// <summary>A file of failures, with a flow for each asset in the order of their names.</summary>
internal sealed record FailureLog(List<FailureFlow> Flows, RowCounts Counts);
