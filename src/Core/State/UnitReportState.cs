using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Fleet;

namespace Sparewatch.Core.State;

/// <summary>The stored state from which one unit is reported to the fleet.</summary>
internal sealed class UnitReportState
{
    [JsonPropertyName("log")]
    public ForecastLog Log { get; set; } = new();

    /// <summary>Null while the unit is in service and short of its limits.</summary>
    [JsonPropertyName("end")]
    public UnitEnd? End { get; set; }

    /// <summary>
    /// The last limit that the unit came back from. A replacement that is reported late may turn out to be the reason.
    /// </summary>
    [JsonPropertyName("withdrawn")]
    public WithdrawnEnd? Withdrawn { get; set; }

    /// <summary>When a supply was last degraded while the unit seemed to wear.</summary>
    [JsonPropertyName("supply_degraded_at")]
    public DateTime? SupplyDegradedAt { get; set; }

    /// <summary>The exchange at which the unit is to be reported. It is null if the fleet knows all there is.</summary>
    [JsonPropertyName("due_at")]
    public DateTime? DueAt { get; set; }

    /// <summary>How long the unit had been watched at its last report.</summary>
    [JsonPropertyName("reported_seconds")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double ReportedAgeSeconds { get; set; }
}

/// <summary>When a unit reached a critical limit, or left service short of one.</summary>
/// <param name="LimitChannel">The parameter that reached its limit, if one did.</param>
/// <param name="Score">How the forecast of that limit turned out.</param>
internal sealed record UnitEnd(
    [property: JsonPropertyName("at")] DateTime At,
    [property: JsonPropertyName("limit_channel")] string? LimitChannel = null,
    [property: JsonPropertyName("score")] ForecastScore? Score = null
);

/// <summary>A limit that a unit had reached, and when it was seen to be back from it.</summary>
internal sealed record WithdrawnEnd(
    [property: JsonPropertyName("end")] UnitEnd End,
    [property: JsonPropertyName("at")] DateTime At
);

/// <summary>The report of a unit whose state is gone, which waits for its exchange.</summary>
internal sealed record WaitingReport(
    [property: JsonPropertyName("report")] UnitReport Report,
    [property: JsonPropertyName("due_at")] DateTime DueAt
);
