using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts;

/// <summary>One channel's series and the result of its last fit.</summary>
internal sealed class ChannelHistory : BinnedSeries
{
    /// <summary>The time of the first sample, from which the series counts seconds.</summary>
    [JsonPropertyName("origin")]
    public DateTime Origin { get; set; }

    /// <summary>How many samples the last fit had. Any count but the present one causes a new fit.</summary>
    [JsonPropertyName("fitted")]
    public long FittedSamples { get; set; }

    /// <summary>Whether there was enough data to tell if it is heading for a limit.</summary>
    [JsonPropertyName("judged")]
    public bool HasEnoughData { get; set; }

    /// <summary>Whether it was unlike all the units learned.</summary>
    [JsonPropertyName("unlike")]
    public bool IsUnlike { get; set; }

    /// <summary>Null when the channel is heading for no limit.</summary>
    [JsonPropertyName("prospect")]
    public LimitCrossings? Crossings { get; set; }

    /// <summary>The samples with their operating regime's effect taken out. Null unless regimes were learned.</summary>
    [JsonPropertyName("within_regimes")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BinnedSeries? WithinRegimes { get; set; }
}
