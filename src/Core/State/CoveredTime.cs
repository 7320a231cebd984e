using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.State;

/// <summary>A stretch of time in which an asset was heard.</summary>
internal readonly record struct HeardSpan(
    [property: JsonPropertyName("from")] DateTime From,
    [property: JsonPropertyName("until")] DateTime Until
);

/// <summary>The time that an asset's data covers, so that no import counts an operating hour twice.</summary>
internal sealed class CoveredTime
{
    /// <summary>In time order, with a gap that is too long to count between any two.</summary>
    [JsonPropertyName("spans")]
    public List<HeardSpan> Spans { get; set; } = [];

    /// <param name="maxGap">A gap up to this length counts as covered.</param>
    /// <returns>How much more time is covered than before.</returns>
    public TimeSpan Add(DateTime from, DateTime until, TimeSpan maxGap)
    {
        var index = 0;
        while (index < Spans.Count && from - Spans[index].Until > maxGap)
        {
            index++;
        }

        var before = TimeSpan.Zero;
        while (index < Spans.Count && Spans[index].From - until <= maxGap)
        {
            var joined = Spans[index];
            before += joined.Until - joined.From;
            from = Times.Earlier(from, joined.From);
            until = Times.Later(until, joined.Until);
            Spans.RemoveAt(index);
        }

        Spans.Insert(index, new HeardSpan(from, until));
        return until - from - before;
    }
}
