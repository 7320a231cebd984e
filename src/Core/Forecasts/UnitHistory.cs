using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts;

/// <summary>All that a <see cref="UnitForecaster"/> remembers.</summary>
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

    /// <summary>When the unit reaches a critical limit or, by a learned life, fails. Null with no evidence that it will.</summary>
    [JsonPropertyName("failure")]
    public LimitCrossings? Failure { get; set; }

    [JsonPropertyName("life")]
    public RulForecast? Life { get; set; }

    /// <summary>How long a new unit would last if it wore as this one has; null without an established trend.</summary>
    [JsonPropertyName("wear_life")]
    public TimeSpan? WearLife { get; set; }

    [JsonPropertyName("plan")]
    public SwitchPlan Plan { get; set; } = new();

    [JsonPropertyName("advice")]
    public SwitchAdvice Advice { get; set; } = SwitchAdvice.Insufficient;
}

/// <summary>One channel's trace and what was last made of it.</summary>
internal sealed class ChannelHistory : BinnedSeries
{
    /// <summary>The time of the first sample, from which the trace counts seconds.</summary>
    [JsonPropertyName("origin")]
    public DateTime Origin { get; set; }

    /// <summary>How many samples the last fit had.</summary>
    [JsonPropertyName("fitted")]
    public long Fitted { get; set; }

    /// <summary>Whether there was enough data to tell if it is heading for a limit.</summary>
    [JsonPropertyName("judged")]
    public bool Judged { get; set; }

    /// <summary>Whether it was unlike all the units learned.</summary>
    [JsonPropertyName("unlike")]
    public bool Unlike { get; set; }

    [JsonPropertyName("prospect")]
    public LimitCrossings? Crossings { get; set; }
}

/// <summary>When a channel or a unit reaches its limits, on the <see cref="EpochSeconds"/>.</summary>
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

    /// <summary>Whether the evidence is enough to call an operator.</summary>
    [JsonPropertyName("established")]
    public bool Established { get; init; }

    [JsonPropertyName("crossed")]
    public bool Crossed { get; init; }
}
