using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Regimes;

namespace Sparewatch.Core.Forecasts;

/// <summary>The stored state of a <see cref="UnitForecaster"/>.</summary>
internal sealed class UnitHistory
{
    public const int CurrentVersion = 1;

    /// <summary>A history of another version is discarded, and the forecast starts afresh.</summary>
    [JsonPropertyName("version")]
    public int Version { get; set; } = CurrentVersion;

    /// <summary>One for each parameter; null until its first sample.</summary>
    [JsonPropertyName("channels")]
    public ChannelHistory?[] Channels { get; set; } = [];

    [JsonPropertyName("next_due")]
    public DateTime NextDue { get; set; } = DateTime.MaxValue;

    [JsonPropertyName("has_new_samples")]
    public bool HasNewSamples { get; set; }

    [JsonPropertyName("first_heard")]
    public DateTime? FirstDataTime { get; set; }

    /// <summary>The time of the last update.</summary>
    [JsonPropertyName("updated")]
    public DateTime Updated { get; set; }

    /// <summary>Until then, new samples wait for their update.</summary>
    [JsonPropertyName("rested")]
    public DateTime ThrottledUntil { get; set; }

    /// <summary>When the unit reaches a critical limit or ends its learned life. Null if neither is forecast.</summary>
    [JsonPropertyName("failure")]
    public LimitCrossings? Failure { get; set; }

    /// <summary>Null unless the block has a learned life and enough of its channels have data.</summary>
    [JsonPropertyName("life")]
    public RulForecast? Life { get; set; }

    /// <summary>Null unless the block's learned life has operating regimes.</summary>
    [JsonPropertyName("regimes")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public RegimeHistory? Regimes { get; set; }

    /// <summary>How long a new unit would last if it wore as this one has; null without an established trend.</summary>
    [JsonPropertyName("wear_life")]
    public TimeSpan? WearLife { get; set; }

    [JsonPropertyName("plan")]
    public SwitchPlan Plan { get; set; } = new();

    [JsonPropertyName("advice")]
    public SwitchAdvice Advice { get; set; } = SwitchAdvice.Insufficient;
}
