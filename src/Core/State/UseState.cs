using System.Text.Json.Serialization;
using Sparewatch.Core.Derived;

namespace Sparewatch.Core.State;

/// <summary>A unit's operating time, as counted since it was new at some time.</summary>
internal sealed record CountedUse(
    [property: JsonPropertyName("new_since")] DateTime NewSince,
    [property: JsonPropertyName("time")] TimeSpan Time
);

/// <summary>The stored state of a block that has <c>in_use</c>.</summary>
/// <remarks>Operating time is added up only for the distant past, which no late report of a switch can change.</remarks>
internal sealed class UseState
{
    [JsonPropertyName("record")]
    public UseRecord Record { get; init; } = new();

    [JsonPropertyName("counted_until")]
    public DateTime CountedUntil { get; set; }

    /// <summary>The time up to then for which the block was in use, with a working unit.</summary>
    [JsonPropertyName("counted")]
    public TimeSpan Counted { get; set; }

    [JsonPropertyName("units")]
    public Dictionary<int, CountedUse> Units { get; set; } = [];
}
