using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.State;

/// <summary>The time at which a mode channel changed to a word.</summary>
internal sealed record ModeStart(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("word")] string Word
);

/// <summary>The stored state of a mode channel: its present word and its latest changes.</summary>
/// <remarks>The changes let each sample of a backlog be evaluated in the mode of its own time.</remarks>
internal sealed class ModeState
{
    /// <summary>The number of changes that are kept. A sample from before the oldest one counts as late.</summary>
    private const int MaxStarts = 256;

    [JsonPropertyName("word")]
    public string? Word { get; set; }

    /// <summary>The time of the newest sample.</summary>
    [JsonPropertyName("at")]
    public DateTime At { get; set; }

    /// <summary>The asset's clock when the channel's sender went offline. A new sample ends that.</summary>
    [JsonPropertyName("offline_since")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? OfflineSince { get; set; }

    /// <summary>The latest changes, in time order.</summary>
    [JsonPropertyName("starts")]
    public List<ModeStart> Starts { get; set; } = [];

    /// <summary>
    /// Whether the mode at a time is known. It is not known before the oldest change that is kept. A channel that was
    /// never heard is known to have no word.
    /// </summary>
    public bool IsKnownAt(DateTime time) => time >= At || (Starts.Count > 0 && time >= Starts[0].Time);

    public string? WordAt(DateTime time) => time >= At ? Word : Starts[LastStartBy(time)].Word;

    /// <summary>Records a sample of the mode channel.</summary>
    /// <returns>False for a late sample, which says nothing of the present mode.</returns>
    public bool Add(in Sample sample)
    {
        var word = sample.Word;
        var previous = LastStartBy(sample.Time);
        if (previous < 0 || Starts[previous].Word != word)
        {
            Starts.Insert(previous + 1, new(sample.Time, word));
        }

        if (sample.Time >= At)
        {
            Word = word;
            At = sample.Time;
            OfflineSince = null;
        }
        else if (Starts[^1].Word != Word)
        {
            // The late sample went in last, but the present word holds again from its own newest sample.
            Starts.Add(new(At, Word!));
        }

        Starts.RemoveRange(0, Math.Max(0, Starts.Count - MaxStarts));
        return sample.Time == At;
    }

    /// <summary>Takes back the samples from a time on, so that they can be recorded anew.</summary>
    public void RetractFrom(DateTime time)
    {
        Starts.RemoveAll(start => start.Time >= time);
        At = Times.Earlier(At, time);
    }

    /// <summary>Returns the index of the last change at or before a time, or -1 if there is none.</summary>
    private int LastStartBy(DateTime time)
    {
        var index = Starts.Count - 1;
        while (index >= 0 && Starts[index].Time > time)
        {
            index--;
        }

        return index;
    }
}
