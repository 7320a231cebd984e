using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Payloads.Formats;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Proposes a model's sources from the messages received from a broker.</summary>
/// <remarks>
/// Topics with the same format, depth and first level form a family, which becomes one pattern. Of the levels in which
/// they differ, the asset is the one under whose values the same channels recur. The others name the channel.
/// </remarks>
internal static class SourceInference
{
    /// <summary>A busy broker could otherwise give a draft that is too long to read.</summary>
    private const int MaxSources = 200;

    /// <summary>A topic is given up when this many of its first messages have no known format.</summary>
    private const int MaxMessagesTriedPerTopic = 20;

    /// <summary>Telegraf and similar tools usually name a machine by one of these tags.</summary>
    private static readonly string[] AssetTags = ["satellite", "spacecraft", "sat", "device", "host"];

    public static List<Source> From(IEnumerable<InboundMessage> messages)
    {
        var topics = messages
            .Where(message => CanBeSource(message.Topic))
            .GroupBy(message => message.Topic)
            .Select(ExamineTopic)
            .OfType<TopicProfile>();
        var proposed = topics
            .GroupBy(topic => topic.Family)
            .Select(family => Propose([.. family]))
            .Where(source => TopicPattern.FindFault(source.Topic) is null)
            .OrderBy(source => source.Topic.Count(character => character is '{' or '#'))
            .ThenBy(source => source.Topic, StringComparer.Ordinal)
            .Take(MaxSources);
        var sources = new List<Source>();
        foreach (var source in proposed)
        {
            if (!sources.Exists(earlier => new TopicPattern(earlier.Topic).Covers(new TopicPattern(source.Topic))))
            {
                sources.Add(source);
            }
        }

        return sources;
    }

    /// <summary>Rules out Sparewatch's own topics, and topics whose braces would read as a pattern.</summary>
    private static bool CanBeSource(string topic) =>
        !topic.StartsWith("sparewatch/", StringComparison.Ordinal) && !topic.AsSpan().ContainsAny('{', '}');

    private static Source Propose(List<TopicProfile> family)
    {
        var format = family[0].Format;
        var levels = family[0].Levels.ToArray();
        if (format == PayloadFormat.Sparkplug)
        {
            return new Source($"spBv1.0/{levels[1]}/#", format);
        }

        var varyingLevels = Enumerable
            .Range(0, levels.Length)
            .Where(level => family.Exists(topic => topic.Levels[level] != levels[level]))
            .ToList();

        // A bare value has no name of its own, so the last level of its topic must name the channel.
        bool CanNameAsset(int level) => format != PayloadFormat.Value || level != levels.Length - 1;
        var assetLevel = varyingLevels.FirstOrDefault(level => CanNameAsset(level) && NamesAssets(family, level), -1);
        if (assetLevel >= 0)
        {
            levels[assetLevel] = "{asset}";
        }

        var channelLevels = varyingLevels.FindAll(level => level != assetLevel);
        foreach (var level in channelLevels)
        {
            levels[level] = channelLevels.Count == 1 ? "{channel}" : $"{{level{level + 1}}}";
        }

        return new Source(string.Join('/', levels), format)
        {
            Asset = assetLevel >= 0 ? null : AssetTemplate(family),
            Channel = ChannelTemplate(format, levels, channelLevels),
        };
    }

    /// <returns>A template for the tag that names the asset, or null if there is none or none is needed.</returns>
    private static string? AssetTemplate(List<TopicProfile> family)
    {
        if (family[0].Names.Contains("tags.asset"))
        {
            return null;
        }

        bool IsInEveryTopic(string tag) =>
            family.TrueForAll(topic => topic.Names.Contains(RecordFields.TagPrefix + tag));
        return Array.Find(AssetTags, IsInEveryTopic) is { } found ? $"{{{found}}}" : null;
    }

    /// <returns>Null where the format's own rule names the channel.</returns>
    private static string? ChannelTemplate(PayloadFormat format, string[] levels, List<int> channelLevels)
    {
        if (format == PayloadFormat.Value && channelLevels.Count == 0)
        {
            return string.Join('.', levels.Where(level => level is not ("{asset}" or "")).DefaultIfEmpty("value"));
        }

        if (channelLevels.Count <= 1)
        {
            return null;
        }

        var captures = string.Join('.', channelLevels.Select(level => levels[level]));
        return format switch
        {
            PayloadFormat.Value => captures,
            PayloadFormat.Json or PayloadFormat.Sparewatch => captures + ".{field}",
            _ => null,
        };
    }

    /// <summary>Whether most channels are found under more than one value of this level.</summary>
    private static bool NamesAssets(List<TopicProfile> family, int level)
    {
        string TopicWithoutLevel(TopicProfile topic) =>
            string.Join('/', topic.Levels.Where((_, other) => other != level));
        var channels = family
            .SelectMany(topic => topic.Names.Select(name => (TopicWithoutLevel(topic), name)))
            .CountBy(channel => channel)
            .ToList();
        var recurring = channels.Count(channel => channel.Value > 1);
        return 2 * recurring > channels.Count;
    }

    private static TopicProfile? ExamineTopic(IEnumerable<InboundMessage> messages) =>
        messages.Take(MaxMessagesTriedPerTopic).Select(Examine).FirstOrDefault(topic => topic is not null);

    private static TopicProfile? Examine(InboundMessage message)
    {
        var levels = message.Topic.Split('/');
        if (levels is ["spBv1.0", not "STATE", _, _, ..])
        {
            return new TopicProfile(levels, PayloadFormat.Sparkplug, []);
        }

        var fields = new RecordFields();
        try
        {
            if (DetectFormat(message.Payload.Span, fields) is not { } format)
            {
                return null;
            }

            var names = Enumerable.Range(0, fields.Count).Select(field => fields.Name(field).ToString());
            return new TopicProfile(levels, format, [.. names]);
        }
        catch (Exception error) when (error is JsonException or UnreadableException)
        {
            return null;
        }
    }

    /// <param name="fields">Receives the payload's fields.</param>
    private static PayloadFormat? DetectFormat(ReadOnlySpan<byte> payload, RecordFields fields)
    {
        if (payload.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..])
        {
            return DetectJsonFormat(JsonRepair.Apply(payload), fields);
        }

        return Utf8.IsValid(payload) ? DetectTextFormat(payload, fields) : null;
    }

    private static PayloadFormat? DetectJsonFormat(ReadOnlySpan<byte> payload, RecordFields fields)
    {
        var reader = new Utf8JsonReader(payload, JsonFields.Options);
        if (JsonPayloads.NextObject(ref reader))
        {
            new JsonFields(fields).Add(ref reader);
        }

        if (fields.AnyStartsWith(RecordFields.ValuePrefix) || fields.AnyStartsWith("metrics.0.fields."))
        {
            return PayloadFormat.Telegraf;
        }

        if (fields.AnyStartsWith("values."))
        {
            return PayloadFormat.Sparewatch;
        }

        if (fields.Find("bn") >= 0 || (fields.Find("n") >= 0 && fields.Find("v") >= 0))
        {
            return PayloadFormat.Senml;
        }

        if (Enumerable.Range(0, fields.Count).Any(field => NumberText.IsQuantity(fields.Text(field))))
        {
            return PayloadFormat.Json;
        }

        return null;
    }

    private static PayloadFormat? DetectTextFormat(ReadOnlySpan<byte> payload, RecordFields fields)
    {
        var text = Encoding.UTF8.GetString(payload).Trim();
        if (NumberText.IsQuantity(text))
        {
            fields.Add("value", "");
            return PayloadFormat.Value;
        }

        var fault = new LineProtocol(fields).Read(text.Split('\n')[0]);
        return fault is null ? PayloadFormat.LineProtocol : null;
    }

    /// <summary>A topic, with the format of its messages.</summary>
    /// <param name="Names">The names of the fields in the topic's first readable message.</param>
    private sealed record TopicProfile(string[] Levels, PayloadFormat Format, HashSet<string> Names)
    {
        /// <summary>Topics with the same family share a source. A Sparkplug family is one group.</summary>
        public (PayloadFormat, int, string) Family =>
            Format == PayloadFormat.Sparkplug ? (Format, 0, Levels[1]) : (Format, Levels.Length, Levels[0]);
    }
}
