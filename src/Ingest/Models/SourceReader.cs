using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Values;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>sources</c>.</summary>
internal static class SourceReader
{
    public const int MaxSources = 1000;

    /// <summary>The keys that only some formats can use. On another they would be ignored, so they are errors.</summary>
    private static readonly (string Key, Func<PayloadFormat, bool> Applies)[] Particular =
    [
        ("records", format => format == PayloadFormat.Json),
        ("time_unit", format => format is not (PayloadFormat.Value or PayloadFormat.Senml or PayloadFormat.Sparkplug)),
        ("zone", format => format is PayloadFormat.Sparewatch or PayloadFormat.Json or PayloadFormat.Telegraf),
        ("date_order", format => format is PayloadFormat.Sparewatch or PayloadFormat.Json or PayloadFormat.Telegraf),
        ("rebirth", format => format == PayloadFormat.Sparkplug),
    ];

    public static List<Source> ReadAll(YamlValue? section, IReadOnlyList<Block> blocks)
    {
        var items = section?.List() ?? [];
        if (items.Count > MaxSources)
        {
            section!.Error($"a model has at most {MaxSources} sources, but this has {items.Count}");
            return [];
        }

        var channels = AssetModel.ChannelsOf(blocks).ToHashSet();
        var ids = blocks.Select(block => block.Id).ToHashSet();
        var sources = new List<Source>();
        var earlier = new List<(TopicPattern Pattern, int Line)>();
        foreach (var item in items)
        {
            if (Read(item with { Key = "a source" }, channels, ids) is not { } source)
            {
                continue;
            }

            var pattern = new TopicPattern(source.Topic);
            if (earlier.Find(other => other.Pattern.Covers(pattern)) is { Pattern: not null } shadow)
            {
                item.Error($"this source is never used: the one on line {shadow.Line} takes all its topics first");
            }

            earlier.Add((pattern, item.Line));
            sources.Add(source);
        }

        return sources;
    }

    private static Source? Read(YamlValue item, HashSet<string> channels, HashSet<string> blocks)
    {
        var keys = item.Mapping(
            "topic",
            "format",
            "asset",
            "channel",
            "records",
            "time",
            "time_unit",
            "zone",
            "date_order",
            "scale",
            "offset",
            "channels",
            "events",
            "rebirth"
        );
        var topic = Quoted(keys.Required("topic"))?.Name(TopicPattern.Fault);
        var format = keys.Required("format")?.Choice<PayloadFormat>();
        var calibration = ReadCalibration(keys, Calibration.None);
        var source = new Source(topic ?? "", format ?? default)
        {
            Asset = Quoted(keys["asset"])
                ?.Name(text => text.Contains('{') ? Template.Fault(text) : Names.AssetFault(text)),
            Channel = Quoted(keys["channel"])?.Name(Template.Fault),
            Records = keys["records"]?.Text(),
            Time = keys["time"]?.Text(),
            TimeUnit = keys["time_unit"]?.Choice<TimeUnit>(),
            Zone = keys["zone"]
                ?.Name(zone => Zones.TryFind(zone) is null ? $"unknown time zone '{zone}'; give {Zones.Hint}" : null),
            DateOrder = keys["date_order"]?.Choice<DateOrder>(),
            Calibration = calibration,
            Channels = ReadChannels(keys["channels"], calibration, channels),
            Events =
            [
                .. (keys["events"]?.List() ?? []).Select(rule =>
                    ReadEvent(rule with { Key = "an event rule" }, blocks)
                ),
            ],
            Rebirth = keys["rebirth"]?.Boolean() ?? true,
        };
        if (topic is null || format is null || TopicPattern.Fault(topic) is not null)
        {
            return null;
        }

        CheckAgainstFormat(source, keys);
        return source;
    }

    private static void CheckAgainstFormat(Source source, YamlMapping keys)
    {
        var format = keys["format"]!.Scalar;
        foreach (var (key, _) in Particular.Where(particular => !particular.Applies(source.Format)))
        {
            keys[key]?.Error($"'{key}' has no use in the format {format}");
        }

        if (
            source is
            {
                Time: not (null or Source.ArrivalTime),
                Format: PayloadFormat.Value or PayloadFormat.Senml or PayloadFormat.Sparkplug
            }
        )
        {
            keys["time"]!.Error($"in the format {format}, 'time' can only be '{Source.ArrivalTime}'");
        }

        var pattern = new TopicPattern(source.Topic);
        var takesWholeNodes =
            pattern.Filter.Split('/') is ["spBv1.0", "#"] or ["spBv1.0", _, "#"] or ["spBv1.0", _, "+", _, "#"];
        if (source.Format == PayloadFormat.Sparkplug && !takesWholeNodes)
        {
            keys["topic"]!.Error(
                "a Sparkplug source needs all of a node's messages: write spBv1.0/GROUP/# or spBv1.0/GROUP/+/NODE/#"
            );
        }

        if (
            source is { Format: PayloadFormat.Value, Channel: null, Events: [] }
            && !pattern.Captures.Contains("channel")
        )
        {
            keys["topic"]!.Error("a bare value has no name: put {channel} in the topic, or give 'channel'");
        }
    }

    private static Calibration ReadCalibration(YamlMapping keys, Calibration usual)
    {
        var calibration = new Calibration(
            keys["scale"]?.Number() ?? usual.Scale,
            keys["offset"]?.Number() ?? usual.Offset
        );
        if (calibration.Scale == 0)
        {
            keys["scale"]?.Error("a scale of 0 would make every value the same");
        }

        return calibration;
    }

    private static List<ChannelRule> ReadChannels(YamlValue? section, Calibration usual, HashSet<string> channels)
    {
        var rules = new Dictionary<string, ChannelRule>();
        foreach (var entry in section?.Pairs() ?? [])
        {
            var keys = entry.Entries is null ? null : entry.Mapping("from", "scale", "offset");
            var from = (keys is null ? entry.Text() : keys["from"]?.Text()) ?? entry.Key;
            if (!channels.Contains(entry.Key))
            {
                entry.Error($"no parameter has the channel '{entry.Key}'{Spelling.Suggestion(entry.Key, channels)}");
            }
            else if (
                !rules.TryAdd(
                    from,
                    new ChannelRule(entry.Key, from, keys is null ? usual : ReadCalibration(keys, usual))
                )
            )
            {
                entry.Error($"'{from}' already feeds the channel '{rules[from].Channel}'");
            }
        }

        return [.. rules.Values];
    }

    private static EventRule ReadEvent(YamlValue item, HashSet<string> blocks)
    {
        var keys = item.Mapping(["when", .. EventFields.Keys]);
        var fields = EventFields
            .Keys.Select(key => (Key: key, Text: Quoted(keys[key])?.Name(Template.Fault)))
            .Where(field => field.Text is not null)
            .ToDictionary(field => field.Key, field => field.Text!);

        // What a message fills in cannot be checked yet, so something valid stands in for it.
        string? StandIn(string key)
        {
            if (fields.TryGetValue(key, out var text) && text.Contains('{'))
            {
                if (key == "type")
                {
                    return "failure";
                }

                return "0";
            }

            return text;
        }
        if (EventFields.From(StandIn).ToEvent(default, out var fault) is null)
        {
            item.Error(fault);
        }

        if (fields.TryGetValue("block", out var block) && !block.Contains('{') && !blocks.Contains(block))
        {
            keys["block"]!.Error($"unknown block '{block}'{Spelling.Suggestion(block, blocks)}");
        }

        var when = (keys["when"]?.Pairs() ?? []).ToDictionary(
            entry => entry.Key,
            entry => entry.List().Select(value => value.Text()).OfType<string>().ToArray()
        );
        return new EventRule(when, fields);
    }

    /// <summary>YAML takes an unquoted <c>{name}</c> for a mapping with one empty entry. It can only have been meant as a template.</summary>
    private static YamlValue? Quoted(YamlValue? value)
    {
        if (value?.Entries is [{ Scalar: "" } only])
        {
            return value with { Entries = null, Scalar = $"{{{only.Key}}}" };
        }

        return value;
    }
}
