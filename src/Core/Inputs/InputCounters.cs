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

    /// <summary>Adds up the counters of several shards. The result shares nothing with them.</summary>
    public static InputCounters Sum(IReadOnlyList<InputCounters> parts)
    {
        var sum = new InputCounters();
        foreach (var part in parts)
        {
            sum.Accepted += part.Accepted;
            sum.Duplicate += part.Duplicate;
            sum.Late += part.Late;
            sum.Rejected += part.Rejected;
            sum.Unknown += part.Unknown;
            sum.Unmatched += part.Unmatched;
            AddAll(sum.UnknownChannels, part.UnknownChannels);
            AddAll(sum.UnmatchedTopics, part.UnmatchedTopics);
            AddAll(sum.Causes, part.Causes);
            sum.Recent.AddRange(part.Recent);
        }

        if (parts.Count > 1)
        {
            sum.Recent = [.. sum.Recent.OrderBy(rejection => rejection.Time).TakeLast(MaxRecentRejections)];
        }

        return sum;
    }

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

    private static void AddAll(Dictionary<string, Occurrences> sum, Dictionary<string, Occurrences> part)
    {
        foreach (var (key, seen) in part)
        {
            Count(sum, key, seen.FirstPlace, seen.Count);
        }
    }

    private static void Count(Dictionary<string, Occurrences> occurrences, string key, string? place, long times = 1)
    {
        if (occurrences.TryGetValue(key, out var seen))
        {
            seen.Count += times;
        }
        else if (occurrences.Count < MaxListed)
        {
            occurrences[key] = new Occurrences { Count = times, FirstPlace = place };
        }
    }
}
