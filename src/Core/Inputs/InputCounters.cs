using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Inputs;

/// <summary>One input that was refused, with where it came from and why.</summary>
internal sealed record Rejection(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("place")] string Place,
    [property: JsonPropertyName("cause")] string Cause
);

/// <summary>Counts how often something was seen, and keeps the place where it was first seen.</summary>
internal sealed class Occurrences
{
    [JsonPropertyName("count")]
    public long Count { get; set; }

    [JsonPropertyName("first_place")]
    public string? FirstPlace { get; set; }
}

/// <summary>Counts what became of the input, and keeps examples of what was not accepted.</summary>
internal sealed class InputCounters
{
    // These bounds keep a faulty sender from filling the memory and the snapshot.
    public const int MaxListed = 200;
    private const int MaxRecentRejections = 20;
    private const int MaxTextLength = 400;

    [JsonPropertyName("accepted")]
    public long Accepted { get; set; }

    [JsonPropertyName("duplicate")]
    public long Duplicate { get; set; }

    [JsonPropertyName("late")]
    public long Late { get; set; }

    [JsonPropertyName("rejected")]
    public long Rejected { get; set; }

    /// <summary>Samples of channels that the model does not name. They are stored, but not evaluated.</summary>
    [JsonPropertyName("unknown")]
    public long Unknown { get; set; }

    /// <summary>Messages on topics that no source matches.</summary>
    [JsonPropertyName("unmatched")]
    public long Unmatched { get; set; }

    [JsonPropertyName("unknown_channels")]
    public Dictionary<string, Occurrences> UnknownChannels { get; set; } = [];

    [JsonPropertyName("unmatched_topics")]
    public Dictionary<string, Occurrences> UnmatchedTopics { get; set; } = [];

    [JsonPropertyName("causes")]
    public Dictionary<string, Occurrences> Causes { get; set; } = [];

    [JsonPropertyName("recent")]
    public List<Rejection> Recent { get; set; } = [];

    public static string Shorten(string text) => DisplayText.Printable(text, MaxTextLength);

    public void Reject(DateTime time, string place, string cause)
    {
        Rejected++;
        Count(Causes, cause, place);
        if (Recent.Count == MaxRecentRejections)
        {
            Recent.RemoveAt(0);
        }

        Recent.Add(new Rejection(time, place, cause));
    }

    public void AddUnknown(string asset, string channel)
    {
        Unknown++;
        Count(UnknownChannels, channel, asset);
    }

    public void AddUnmatched(string topic)
    {
        Unmatched++;
        Count(UnmatchedTopics, topic, place: null);
    }

    private static void Count(Dictionary<string, Occurrences> occurrences, string key, string? place)
    {
        if (occurrences.TryGetValue(key, out var seen))
        {
            seen.Count++;
        }
        else if (occurrences.Count < MaxListed)
        {
            occurrences[key] = new Occurrences { Count = 1, FirstPlace = place };
        }
    }
}
