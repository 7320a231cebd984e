using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.State;

internal sealed record ModeStart(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("word")] string Word
);

/// <summary>A mode channel's present word and its latest changes, so that a backlog is judged in the modes of its own time. Part of the snapshot's format.</summary>
internal sealed class ModeState
{
    private const int MaxStarts = 256;

    [JsonPropertyName("word")]
    public string? Word { get; set; }

    [JsonPropertyName("at")]
    public DateTime At { get; set; }

    /// <summary>In time order.</summary>
    [JsonPropertyName("starts")]
    public List<ModeStart> Starts { get; set; } = [];

    /// <summary>False for a time before all that is remembered. A channel that has never been heard is known to have no word.</summary>
    public bool IsKnownAt(DateTime time) => time >= At || (Starts.Count > 0 && time >= Starts[0].Time);

    public string? WordAt(DateTime time) => time >= At ? Word : Starts[LastStartBy(time)].Word;

    /// <returns>False for a late sample, which says nothing of the present mode.</returns>
    public bool Take(in Sample sample)
    {
        var word = sample.Word;
        var before = LastStartBy(sample.Time);
        if (before < 0 || Starts[before].Word != word)
        {
            Starts.Insert(before + 1, new(sample.Time, word));
        }

        if (sample.Time >= At)
        {
            Word = word;
            At = sample.Time;
        }
        else if (Starts[^1].Word != Word)
        {
            Starts.Add(new(At, Word!));
        }

        Starts.RemoveRange(0, Math.Max(0, Starts.Count - MaxStarts));
        return sample.Time == At;
    }

    private int LastStartBy(DateTime time)
    {
        var place = Starts.Count - 1;
        while (place >= 0 && Starts[place].Time > time)
        {
            place--;
        }

        return place;
    }
}
