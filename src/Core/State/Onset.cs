using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.State;

/// <summary>When trouble began, by the data's own clock: after the last good sample, and by the first bad one.</summary>
internal sealed record Onset(
    [property: JsonPropertyName("after")] DateTime After,
    [property: JsonPropertyName("at")] DateTime At
)
{
    /// <summary>How far apart the packets of a supply and of its loads may be.</summary>
    public static readonly TimeSpan PacketSkew = TimeSpan.FromSeconds(30);

    /// <summary>Troubles that begin this close together can be one.</summary>
    public static readonly TimeSpan SameTime = TimeSpan.FromMinutes(5);

    /// <summary>A gap in the samples is not taken to hide a common beginning from further back than this.</summary>
    public static readonly TimeSpan MaxUncertainty = TimeSpan.FromHours(1);

    public static Onset Exactly(DateTime time) => new(time, time);

    public static Onset Between(DateTime? lastGood, DateTime firstBad) =>
        new(Times.Later(lastGood ?? firstBad, firstBad - MaxUncertainty), firstBad);

    public bool IsAboutSameTimeAs(Onset other) =>
        (At - other.At).Duration() <= SameTime || (After < other.At && other.After < At);
}
