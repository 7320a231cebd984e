using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Inputs;

internal sealed record Rejection(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("place")] string Place,
    [property: JsonPropertyName("cause")] string Cause
);

/// <summary>How often something was seen, and where it was first.</summary>
internal sealed class Occurrences
{
    [JsonPropertyName("count")]
    public long Count { get; set; }

    [JsonPropertyName("first_place")]
    public string? FirstPlace { get; set; }
}

/// <summary>What became of the input, with enough examples to show why something did not count. Every list is bounded.</summary>
internal sealed class InputCounters
{
    public const int MaxListed = 200;
    public const int MaxRecent = 20;

    private const int MaxText = 400;

    [JsonPropertyName("accepted")]
    public long Accepted { get; set; }

    [JsonPropertyName("duplicate")]
    public long Duplicate { get; set; }

    [JsonPropertyName("late")]
    public long Late { get; set; }

    [JsonPropertyName("rejected")]
    public long Rejected { get; set; }

    /// <summary>Samples of channels that the model does not name. They are stored, but judged by nothing.</summary>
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

    public static string Shortened(string text) => DisplayText.Printable(text, MaxText);

    public void Reject(DateTime time, string place, string cause)
    {
        Rejected++;
        Count(Causes, cause, place);
        if (Recent.Count == MaxRecent)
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
        Count(UnmatchedTopics, topic, null);
    }

    private static void Count(Dictionary<string, Occurrences> list, string key, string? place)
    {
        if (list.TryGetValue(key, out var seen))
        {
            seen.Count++;
        }
        else if (list.Count < MaxListed)
        {
            list[key] = new Occurrences { Count = 1, FirstPlace = place };
        }
    }
}
