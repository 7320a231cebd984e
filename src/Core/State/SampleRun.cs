using System.Text.Json.Serialization;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>The properties that samples must share to be evaluated alike.</summary>
/// <param name="Zone">
/// Says where the value lies among the limits of every mode. It is 0 well inside all of them.
/// </param>
/// <param name="Level">The limit that the value is past in its own mode, or unknown if it was not evaluated.</param>
internal readonly record struct SampleClass(
    [property: JsonPropertyName("zone")]
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
        int Zone,
    [property: JsonPropertyName("level")] HealthState Level,
    [property: JsonPropertyName("mode")] string? Mode,
    [property: JsonPropertyName("is_mode_stale")]
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
        bool IsModeStale
)
{
    /// <summary>Samples are evaluated only while their block is known to be in use.</summary>
    [JsonPropertyName("use")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Use Use { get; init; }
}

/// <summary>
/// Consecutive samples of one class. They are taken to be evenly spaced, and all to have the last one's value.
/// </summary>
/// <param name="State">The parameter's state after the last sample.</param>
internal sealed record SampleRun(
    [property: JsonPropertyName("from")] DateTime From,
    [property: JsonPropertyName("to")] DateTime To,
    [property: JsonPropertyName("count")] long Count,
    [property: JsonPropertyName("value")] double Value,
    [property: JsonPropertyName("text")] string? Text,
    [property: JsonPropertyName("class")] SampleClass Class,
    [property: JsonPropertyName("state")] HealthState State
)
{
    /// <summary>
    /// Lists the samples' times, thinned evenly to at most <paramref name="maxCount"/>, which must be at least 2.
    /// </summary>
    public IEnumerable<DateTime> SampleTimes(long maxCount)
    {
        var count = Math.Min(Count, maxCount);
        for (var index = 0L; index < count; index++)
        {
            yield return TimeOf(index, count);
        }
    }

    /// <summary>
    /// Splits the run into the samples before a time and the rest. It returns one run if either part is empty.
    /// </summary>
    public IEnumerable<SampleRun> SplitAt(DateTime time)
    {
        if (time <= From || time > To || Count < 2)
        {
            return [this];
        }

        // The division rounds up, and its product can exceed 64 bits.
        var spanTicks = (To - From).Ticks;
        var scaledTicks = (Int128)(time - From).Ticks * (Count - 1);
        var countBefore = (long)((scaledTicks + spanTicks - 1) / spanTicks);
        var earlier = this with { To = TimeOf(countBefore - 1, Count), Count = countBefore };
        var later = this with { From = TimeOf(countBefore, Count), Count = Count - countBefore };
        return [earlier, later];
    }

    private DateTime TimeOf(long index, long count) =>
        count == 1 ? To : From.AddTicks((long)((Int128)(To - From).Ticks * index / (count - 1)));
}
