using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts;

namespace Sparewatch.Core.State;

internal sealed class UnitState
{
    /// <summary>The <see cref="UnitService.ReplacedAt"/> of the unit that this is about.</summary>
    [JsonPropertyName("new_since")]
    public DateTime NewSince { get; set; }

    /// <summary>The start of the spell that the newest samples of its history are from.</summary>
    [JsonPropertyName("spell_since")]
    public DateTime SpellSince { get; set; }

    [JsonPropertyName("history")]
    public UnitHistory History { get; set; } = new();

    /// <summary>When its forecast was last made again without what a supply may have dragged down.</summary>
    [JsonPropertyName("checked_for_drag_at")]
    public DateTime? CheckedForDragAt { get; set; }

    [JsonPropertyName("known_loss")]
    public KnownLoss KnownLoss { get; set; }
}
