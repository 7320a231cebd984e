using System.Text.Json.Serialization;
using Sparewatch.Core.Expressions;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Derived;

/// <summary>A sample of an input, without the channel's name.</summary>
internal readonly record struct InputSample(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("value")] double Value,
    [property: JsonPropertyName("text")] string? Text
);

/// <summary>The newest samples of a channel that others are derived from.</summary>
internal sealed class InputHistory
{
    /// <summary>The samples in time order, one for each time.</summary>
    [JsonPropertyName("samples")]
    public List<InputSample> Samples { get; init; } = [];

    /// <summary>Too few samples are left to compute a result for an earlier time.</summary>
    [JsonPropertyName("known_from")]
    public DateTime KnownFrom { get; set; }

    [JsonPropertyName("watched_since")]
    public DateTime WatchedSince { get; init; }

    /// <summary>The asset's clock when the channel's sender went offline. A new sample ends that.</summary>
    [JsonPropertyName("offline_since")]
    public DateTime? OfflineSince { get; set; }

    /// <summary>The time of the newest sample, or the default if there is none.</summary>
    [JsonIgnore]
    public DateTime NewestAt => Samples.Count > 0 ? Samples[^1].Time : default;

    /// <summary>Adds a sample that is not late. Of two with one time, the second holds.</summary>
    /// <returns>False if it only repeats the newest.</returns>
    public bool Add(in Sample sample)
    {
        var added = new InputSample(sample.Time, sample.Value, sample.Text);
        OfflineSince = null;
        if (sample.Time > NewestAt)
        {
            Samples.Add(added);
            return true;
        }

        var isNews = Samples[^1] != added;
        Samples[^1] = added;
        return isNews;
    }

    /// <summary>The last sample up to a time, or the default if there is none.</summary>
    public InputSample LastBy(DateTime time) => IndexBy(time) is >= 0 and var index ? Samples[index] : default;

    /// <summary>The time of the first sample after a time, or the largest time if there is none.</summary>
    public DateTime FirstAfter(DateTime time)
    {
        var index = IndexBy(time) + 1;
        return index < Samples.Count ? Samples[index].Time : DateTime.MaxValue;
    }

    /// <summary>Drops the samples that no result from this time on can need.</summary>
    public void ForgetBefore(DateTime time)
    {
        var needless = IndexBy(time) - Rate.MaxNesting;
        if (needless > 0)
        {
            Samples.RemoveRange(0, needless);
            KnownFrom = Samples[Rate.MaxNesting].Time;
        }
    }

    private int IndexBy(DateTime time)
    {
        var index = Samples.Count - 1;
        while (index >= 0 && Samples[index].Time > time)
        {
            index--;
        }

        return index;
    }
}
