using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts;

namespace Sparewatch.Core.State;

/// <summary>The stored state of one unit: its wear history, and what operators and the fleet have been told.</summary>
internal sealed class UnitState
{
    /// <summary>
    /// The unit's <see cref="UnitService.ReplacedAt"/> when this state was made. A different time means that the unit
    /// has been replaced.
    /// </summary>
    [JsonPropertyName("new_since")]
    public DateTime NewSince { get; set; }

    /// <summary>The start of the period of service that the history's newest samples come from.</summary>
    [JsonPropertyName("spell_since")]
    public DateTime PeriodSince { get; set; }

    [JsonPropertyName("history")]
    public UnitHistory History { get; set; } = new();

    /// <summary>
    /// When the forecast was last made again without the samples that a sinking supply may have distorted.
    /// </summary>
    [JsonPropertyName("checked_for_drag_at")]
    public DateTime? SupplyEffectRemovedAt { get; set; }

    [JsonPropertyName("known_loss")]
    public KnownLoss KnownLoss { get; set; }

    [JsonPropertyName("reporting")]
    public UnitReportState Reporting { get; set; } = new();
}
