using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>sources</c>.</summary>
internal static class SourceReader
{
    public const int MaxSources = 1000;

    /// <summary>Only some formats use these keys. Another would ignore them, so there they are errors.</summary>
    private static readonly (string Key, Func<PayloadFormat, bool> Applies)[] FormatSpecificKeys =
    [
        ("records", format => format == PayloadFormat.Json),
        ("time_unit", format => format is not (PayloadFormat.Value or PayloadFormat.Senml or PayloadFormat.Sparkplug)),
        ("zone", format => format is PayloadFormat.Sparewatch or PayloadFormat.Json or PayloadFormat.Telegraf),
        ("date_order", format => format is PayloadFormat.Sparewatch or PayloadFormat.Json or PayloadFormat.Telegraf),
        ("quality", format => format is not (PayloadFormat.Value or PayloadFormat.Senml or PayloadFormat.Sparkplug)),
        ("rebirth", format => format == PayloadFormat.Sparkplug),
    ];

    public static List<Source> ReadAll(
        YamlValue? section,
        IReadOnlyList<Block> blocks,
        IReadOnlyList<DerivedChannel> derived
    )
    {
        var items = section?.List() ?? [];
        if (items.Count > MaxSources)
        {
            section!.Error($"a model has at most {MaxSources} sources, but this has {items.Count}");
            return [];
        }

        var channels = AssetModel.ChannelsOf(blocks).Concat(DerivedChannel.ChannelsOf(derived)).ToHashSet();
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
            if (earlier.Find(other => other.Pattern.Covers(pattern)) is { Pattern: not null } covering)
            {
                item.Error($"this source is never used: the one on line {covering.Line} takes all its topics first");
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
            "quality",
            "rebirth"
        );
        var topic = AsTemplate(keys.Required("topic"))?.Name(TopicPattern.FindFault);
        var format = keys.Required("format")?.Choice<PayloadFormat>();
        var calibration = ReadCalibration(keys, Calibration.None);
        var source = new Source(topic ?? "", format ?? default)
        {
            Asset = AsTemplate(keys["asset"])?.Name(AssetFault),
            Channel = AsTemplate(keys["channel"])?.Name(Template.FindFault),
            Records = AsTemplate(keys["records"])?.Name(RecordsPath.FindFault),
            Time = keys["time"]?.Text(),
            TimeUnit = keys["time_unit"]?.Choice<TimeUnit>(),
            Zone = keys["zone"]?.Name(ZoneFault),
            DateOrder = keys["date_order"]?.Choice<DateOrder>(),
            Calibration = calibration,
            Channels = ReadChannels(keys["channels"], calibration, channels),
            Events = [.. ReadEvents(keys["events"], blocks)],
            Quality = ReadQuality(keys["quality"]),
            Rebirth = keys["rebirth"]?.Boolean() ?? true,
        };
        if (topic is null || format is null || TopicPattern.FindFault(topic) is not null)
        {
            return null;
        }

        CheckAgainstFormat(source, keys);
        return source;
    }

    private static string? AssetFault(string text) =>
        text.Contains('{') ? Template.FindFault(text) : Names.AssetFault(text);

    private static string? ZoneFault(string zone) =>
        Zones.TryFind(zone) is null ? $"unknown time zone '{zone}'; give {Zones.Hint}" : null;

    private static void CheckAgainstFormat(Source source, YamlMapping keys)
    {
        var format = keys["format"]!.Scalar;
        foreach (var (key, _) in FormatSpecificKeys.Where(rule => !rule.Applies(source.Format)))
        {
            keys[key]?.Error($"'{key}' has no use in the format {format}");
        }

        var namesTimeField = source.Time is not (null or Source.ArrivalTime);
        if (namesTimeField && source.Format is PayloadFormat.Value or PayloadFormat.Senml or PayloadFormat.Sparkplug)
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

        var keyName = source.Records is null ? null : RecordsPath.Parse(source.Records).KeyName;
        if (keyName is not null && pattern.Captures.Contains(keyName))
        {
            keys["records"]!.Error($"the topic has {{{keyName}}} too; give the key another name");
        }

        var namesChannel = source.Channel is not null || pattern.Captures.Contains("channel");
        if (source.Format == PayloadFormat.Value && !namesChannel && source.Events is [])
        {
            keys["topic"]!.Error("a bare value has no name: put {channel} in the topic, or give 'channel'");
        }
    }

    private static Calibration ReadCalibration(YamlMapping keys, Calibration defaults)
    {
        var calibration = new Calibration(
            keys["scale"]?.Number() ?? defaults.Scale,
            keys["offset"]?.Number() ?? defaults.Offset
        );
        if (calibration.Scale == 0)
        {
            keys["scale"]?.Error("a scale of 0 would make every value the same");
        }

        return calibration;
    }

    private static QualityRule? ReadQuality(YamlValue? section)
    {
        if (section?.Mapping("flag", "good") is not { } keys)
        {
            return null;
        }

        var flag = AsTemplate(keys.Required("flag"))?.Name(FlagFault);
        var good = keys.Required("good")?.List();
        if (good is { Count: 0 })
        {
            keys["good"]!.Error("'good' lists no value, so every flag would be bad");
        }

        if (flag is null || good is null)
        {
            return null;
        }

        return new QualityRule(flag, [.. good.Select(value => value.Text()).OfType<string>()]);
    }

    private static string? FlagFault(string flag)
    {
        var fixedText = string.Concat(flag.Split("{field}", count: 2));
        if (fixedText.Length == 0 || fixedText.AsSpan().ContainsAny('{', '}'))
        {
            return $"'{flag}' is no flag's name; write a name such as quality, or one such as {{field}}_quality";
        }

        return null;
    }

    private static List<ChannelRule> ReadChannels(YamlValue? section, Calibration defaults, HashSet<string> channels)
    {
        var rules = new Dictionary<string, ChannelRule>();
        foreach (var entry in section?.Pairs() ?? [])
        {
            // An entry is either the name in the message, or a mapping that may also calibrate it.
            var keys = entry.Entries is null ? null : entry.Mapping("from", "scale", "offset");
            var givenName = keys is null ? entry : keys["from"];
            var from = givenName?.Text() ?? entry.Key;
            if (!channels.Contains(entry.Key))
            {
                entry.Error($"no parameter has the channel '{entry.Key}'{Spelling.Suggestion(entry.Key, channels)}");
                continue;
            }

            var calibration = keys is null ? defaults : ReadCalibration(keys, defaults);
            if (!rules.TryAdd(from, new ChannelRule(entry.Key, from, calibration)))
            {
                entry.Error($"'{from}' already feeds the channel '{rules[from].Channel}'");
            }
        }

        return [.. rules.Values];
    }

    private static IEnumerable<EventRule> ReadEvents(YamlValue? list, HashSet<string> blocks) =>
        (list?.List() ?? []).Select(rule => ReadEvent(rule with { Key = "an event rule" }, blocks));

    private static EventRule ReadEvent(YamlValue item, HashSet<string> blocks)
    {
        string[] eventKeys = [.. EventFields.Keys, .. ContactFields.Keys, "until"];
        var keys = item.Mapping(["when", .. eventKeys]);
        var fields = eventKeys
            .Select(key => (Key: key, Text: AsTemplate(keys[key])?.Name(Template.FindFault)))
            .Where(field => field.Text is not null)
            .ToDictionary(field => field.Key, field => field.Text!);

        // What a message fills in cannot be checked yet, so something valid stands in for it.
        string? StandIn(string key)
        {
            if (fields.TryGetValue(key, out var text) && text.Contains('{'))
            {
                return key switch
                {
                    "type" => "failure",
                    "start" => "2000-01-01T00:00:00Z",
                    "end" or "until" => "2000-01-01T00:10:00Z",
                    _ => "0",
                };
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

    /// <summary>Turns an unquoted <c>{name}</c> back into the template that the user must have meant.</summary>
    /// <remarks>YAML reads it as a mapping with one empty entry.</remarks>
    private static YamlValue? AsTemplate(YamlValue? value)
    {
        if (value?.Entries is [{ Scalar: "" } only])
        {
            return value with { Entries = null, Scalar = $"{{{only.Key}}}" };
        }

        return value;
    }
}
