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

/// <summary>
/// Proposes sources for the messages heard on a broker. Topics of one format, depth and first level become one pattern.
/// Of the levels in which they differ, the asset is the one under whose values the same channels recur; the others name the channel.
/// </summary>
internal static class SourceInference
{
    private const int MaxSources = 200;

    /// <summary>The tags by which Telegraf and its kin usually name a machine.</summary>
    private static readonly string[] AssetTags = ["satellite", "spacecraft", "sat", "device", "host"];

    public static List<Source> From(IEnumerable<InboundMessage> messages)
    {
        var topics = messages
            .Where(message =>
                !message.Topic.StartsWith("sparewatch/", StringComparison.Ordinal)
                && !message.Topic.AsSpan().ContainsAny('{', '}')
            )
            .GroupBy(message => message.Topic)
            .Select(topic => topic.Take(20).Select(Examine).FirstOrDefault(heard => heard is not null))
            .OfType<Heard>();
        var proposed = topics
            .GroupBy(heard => heard.Family)
            .Select(family => Propose([.. family]))
            .Where(source => TopicPattern.Fault(source.Topic) is null)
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

    private static Source Propose(List<Heard> family)
    {
        var format = family[0].Format;
        var levels = family[0].Levels.ToArray();
        if (format == PayloadFormat.Sparkplug)
        {
            return new Source($"spBv1.0/{levels[1]}/#", format);
        }

        var bare = format == PayloadFormat.Value;
        var varying = Enumerable
            .Range(0, levels.Length)
            .Where(level => family.Exists(heard => heard.Levels[level] != levels[level]))
            .ToList();
        var assetLevel = varying.FirstOrDefault(
            level => !(bare && level == levels.Length - 1) && NamesAssets(family, level),
            -1
        );
        var naming = varying.Where(level => level != assetLevel).ToList();
        var parts = naming.ConvertAll(level =>
            levels[level] = naming.Count == 1 ? "{channel}" : $"{{level{level + 1}}}"
        );
        if (assetLevel >= 0)
        {
            levels[assetLevel] = "{asset}";
        }

        var assetTag =
            assetLevel >= 0 || family[0].Names.Contains("tags.asset")
                ? null
                : Array.Find(AssetTags, tag =>
                    family.TrueForAll(heard => heard.Names.Contains(Fields.TagPrefix + tag))
                );
        return new Source(string.Join('/', levels), format)
        {
            Asset = assetTag is null ? null : $"{{{assetTag}}}",
            Channel = (format, parts.Count) switch
            {
                (PayloadFormat.Value, 0) => string.Join(
                    '.',
                    levels.Where(level => level is not ("{asset}" or "")).DefaultIfEmpty("value")
                ),
                (PayloadFormat.Value, > 1) => string.Join('.', parts),
                (PayloadFormat.Json or PayloadFormat.Sparewatch, > 1) => string.Join('.', parts) + ".{field}",
                _ => null,
            },
        };
    }

    /// <summary>Whether most channels are found under more than one value of this level.</summary>
    private static bool NamesAssets(List<Heard> family, int level)
    {
        var channels = family
            .SelectMany(heard =>
                heard.Names.Select(name => (string.Join('/', heard.Levels.Where((_, other) => other != level)), name))
            )
            .CountBy(channel => channel)
            .ToList();
        return 2 * channels.Count(channel => channel.Value > 1) > channels.Count;
    }

    private static Heard? Examine(InboundMessage message)
    {
        var levels = message.Topic.Split('/');
        var payload = message.Payload.Span;
        if (levels is ["spBv1.0", not "STATE", _, _, ..])
        {
            return new Heard(levels, PayloadFormat.Sparkplug, []);
        }

        var fields = new Fields();
        try
        {
            var isJson = payload.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..];
            var format =
                !Utf8.IsValid(payload) ? null
                : isJson ? OfJson(payload, fields)
                : OfText(payload, fields);

            if (format is null)
            {
                return null;
            }

            return new Heard(
                levels,
                format.Value,
                [.. Enumerable.Range(0, fields.Count).Select(field => fields.Name(field).ToString())]
            );
        }
        catch (Exception error) when (error is JsonException or UnreadableException)
        {
            return null;
        }
    }

    private static PayloadFormat? OfJson(ReadOnlySpan<byte> payload, Fields fields)
    {
        var reader = new Utf8JsonReader(payload, JsonFields.Options);
        if (JsonPayloads.NextObject(ref reader))
        {
            new JsonFields(fields).Add(ref reader);
        }

        if (fields.AnyStartsWith(Fields.ValuePrefix) || fields.AnyStartsWith("metrics.0.fields."))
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

    private static PayloadFormat? OfText(ReadOnlySpan<byte> payload, Fields fields)
    {
        var text = Encoding.UTF8.GetString(payload).Trim();
        if (NumberText.IsQuantity(text))
        {
            fields.Add("value", "");
            return PayloadFormat.Value;
        }

        return new LineProtocol(fields).Read(text.Split('\n')[0]) is null ? PayloadFormat.LineProtocol : null;
    }

    /// <param name="Names">The names of the fields in the topic's first readable message.</param>
    private sealed record Heard(string[] Levels, PayloadFormat Format, HashSet<string> Names)
    {
        public (PayloadFormat, int, string) Family =>
            Format == PayloadFormat.Sparkplug ? (Format, 0, Levels[1]) : (Format, Levels.Length, Levels[0]);
    }
}
