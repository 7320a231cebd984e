using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.State;

/// <summary>When a problem began, by the data's own timestamps.</summary>
/// <param name="After">The time of the last good sample.</param>
/// <param name="At">The time of the first bad sample.</param>
internal sealed record Onset(
    [property: JsonPropertyName("after")] DateTime After,
    [property: JsonPropertyName("at")] DateTime At
)
{
    /// <summary>How far apart the packets of a supply and of its loads may be.</summary>
    public static readonly TimeSpan PacketSkew = TimeSpan.FromSeconds(30);

    /// <summary>Problems that begin this close together can have one cause.</summary>
    public static readonly TimeSpan SameTime = TimeSpan.FromMinutes(5);

    /// <summary>
    /// However long the gap before the first bad sample, the problem is taken to have begun within this time of it.
    /// </summary>
    public static readonly TimeSpan MaxUncertainty = TimeSpan.FromHours(1);

    public static Onset Exactly(DateTime time) => new(time, time);

    public static Onset Between(DateTime? lastGood, DateTime firstBad)
    {
        var after = Times.Later(lastGood ?? firstBad, firstBad - MaxUncertainty);
        return new Onset(after, firstBad);
    }

    public bool IsAboutSameTimeAs(Onset other)
    {
        var isClose = (At - other.At).Duration() <= SameTime;
        var overlaps = After < other.At && other.After < At;
        return isClose || overlaps;
    }
}
