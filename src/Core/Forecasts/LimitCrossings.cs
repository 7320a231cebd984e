using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts;

/// <summary>When a channel or a unit reaches its limits, in <see cref="EpochSeconds"/>.</summary>
internal sealed record LimitCrossings(
    [property: JsonPropertyName("critical")]
    [property: JsonConverter(typeof(Packed<CrossingDistribution>))]
        CrossingDistribution Critical
)
{
    [JsonPropertyName("dangerous")]
    [JsonConverter(typeof(Packed<CrossingDistribution>))]
    public CrossingDistribution Dangerous { get; init; } = CrossingDistribution.Never;

    [JsonPropertyName("switch")]
    [JsonConverter(typeof(Packed<CrossingDistribution>))]
    public CrossingDistribution Switch { get; init; } = CrossingDistribution.Never;

    /// <summary>1 towards the high limits, -1 towards the low.</summary>
    [JsonPropertyName("side")]
    public int Side { get; init; }

    /// <summary>In the channel's unit a second; null when it has no trend of its own yet.</summary>
    [JsonPropertyName("rate")]
    public double? Rate { get; init; }

    /// <summary>How many earlier units it draws on.</summary>
    [JsonPropertyName("units")]
    public int Units { get; init; }

    /// <summary>Whether the evidence is enough to raise the switch alarm.</summary>
    [JsonPropertyName("established")]
    public bool IsEstablished { get; init; }

    /// <summary>Whether the channel is already past its critical limit.</summary>
    [JsonPropertyName("crossed")]
    public bool HasCrossed { get; init; }

    /// <summary>Whether it is the peak or the trough of each period that is forecast, and not the mean.</summary>
    [JsonPropertyName("swing")]
    public bool IsOfSwing { get; init; }
}
