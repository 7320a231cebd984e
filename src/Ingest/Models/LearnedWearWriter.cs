using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Models;

/// <summary>Puts a <c>learned</c> section into a model's text, which may be YAML or JSON.</summary>
/// <remarks>Every other character stays as the user wrote it.</remarks>
internal static class LearnedWearWriter
{
    private const string Key = "learned";

    // Numbers are rounded to keep the section short. A channel's level may be far larger than its changes, so levels
    // keep more significant digits.
    private const int DefaultDigits = 6;
    private const int AgeDigits = 5;
    private const int PathEndDigits = 10;
    private const int CentreDigits = 12;

    /// <summary>Empties the section, so that a stale one cannot stop the model from being read.</summary>
    /// <remarks>The other lines keep their numbers.</remarks>
    public static string Clear(string text, string file)
    {
        if (new YamlText(text, file)[Key] is null || Locate(text) is not { IsPresent: true } place)
        {
            return text;
        }

        var lines = new string('\n', text.AsSpan(place.Start..place.End).Count('\n'));
        return $"{text[..place.Start]}{Key}: {{version: {LearnedWear.FormatVersion}}}{lines}{text[place.End..]}";
    }

    /// <param name="text">A valid model.</param>
    public static string Write(string text, LearnedWear learned)
    {
        var place = Locate(text);
        var section = Section(learned);
        var indent = new string(' ', place.Indent);
        var written = place.IsFlow ? $"\"{Key}\": {Flow(section, quoteKeys: true)}" : Block(section, indent);
        if (!place.IsPresent)
        {
            var separator = place.IsFlow ? ",\n  " : $"\n{indent}";
            written = separator + written;
        }

        var result = text[..place.Start] + written + text[place.End..];
        return result.EndsWith('\n') ? result : result + "\n";
    }

    private static JsonObject Section(LearnedWear learned)
    {
        var section = new JsonObject { ["version"] = learned.NeededFormatVersion };
        if (learned.Paths.Count > 0)
        {
            section["paths"] = List(learned.Paths, entry => Paths(entry.Key.Block, entry.Key.Channel, entry.Value));
        }

        if (learned.Lives.Count > 0)
        {
            section["lives"] = List(learned.Lives, entry => Life(entry.Key, entry.Value));
        }

        return section;
    }

    private static JsonObject Paths(string block, string channel, WearPaths paths) =>
        new()
        {
            ["block"] = block,
            ["channel"] = channel,
            ["steady"] = paths.SteadyUnits,
            ["units"] = List(paths.Units, UnitPath),
        };

    private static JsonObject UnitPath(WearPath path) =>
        new()
        {
            ["from"] = Rounded(path.From, PathEndDigits),
            ["to"] = Rounded(path.To, PathEndDigits),
            ["seen"] = path.ObservedSteps,
            ["hours"] = List(path.Ages, age => Rounded(age / TimeSpan.SecondsPerHour, AgeDigits)),
        };

    private static JsonObject Life(string block, RulModel life)
    {
        var entry = new JsonObject
        {
            ["block"] = block,
            ["units"] = life.Units,
            ["life_hours"] = Rounded(life.MedianLifeSeconds / TimeSpan.SecondsPerHour),
            ["longest_hours"] = Rounded(life.MaxLifeSeconds / TimeSpan.SecondsPerHour),
            ["strangest"] = Rounded(life.MaxResidual),
            ["channels"] = List(life.Channels, channel => new JsonObject
            {
                ["channel"] = channel.Channel,
                ["centre"] = Rounded(channel.Centre, CentreDigits),
                ["scale"] = Rounded(channel.NoiseScale),
                ["loadings"] = Numbers(channel.Loadings),
            }),
            ["means"] = Numbers(life.Means),
            ["scales"] = Numbers(life.Scales),
            ["weights"] = Numbers(life.Weights),
            ["table"] = List(life.Table, Numbers),
        };
        if (life.Regimes is { } regimes)
        {
            entry["instant_seconds"] = Rounded(regimes.InstantSeconds);
            entry["regimes"] = List(regimes.Channels, RegimesOfChannel);
        }

        return entry;
    }

    private static JsonObject RegimesOfChannel(RegimeChannel channel) =>
        new()
        {
            ["channel"] = channel.Channel,
            ["levels"] = List(channel.Levels, level => Rounded(level, CentreDigits)),
            ["spreads"] = Numbers(channel.Spreads),
        };

    private static JsonArray Numbers(double[] values) => List(values, value => Rounded(value));

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode> node) => [.. items.Select(node)];

    private static JsonValue Rounded(double value, int digits = DefaultDigits) =>
        JsonValue.Create(
            double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
        );

    private static string Block(JsonObject section, string indent) =>
        $"{Key}:" + string.Concat(BlockLines(section).Select(line => $"\n{indent}  {line}"));

    /// <summary>Writes a mapping as block YAML. Each item of its inner lists takes one line.</summary>
    private static List<string> BlockLines(JsonObject mapping)
    {
        var lines = new List<string>();
        foreach (var (key, value) in mapping)
        {
            if (value is not JsonArray { Count: > 0 } list || list[0] is JsonValue)
            {
                lines.Add($"{key}: {Flow(value!, quoteKeys: false)}");
                continue;
            }

            lines.Add($"{key}:");
            var isTopLevel = key is "paths" or "lives";
            foreach (var item in list)
            {
                var itemLines = isTopLevel ? BlockLines(item!.AsObject()) : [Flow(item!, quoteKeys: false)];
                lines.Add($"  - {itemLines[0]}");
                lines.AddRange(itemLines.Skip(1).Select(line => $"    {line}"));
            }
        }

        return lines;
    }

    /// <summary>Writes a value on one line. With quoted keys, the result is also JSON.</summary>
    private static string Flow(JsonNode node, bool quoteKeys)
    {
        if (node is JsonObject mapping)
        {
            var quote = quoteKeys ? "\"" : "";
            var pairs = mapping.Select(entry => $"{quote}{entry.Key}{quote}: {Flow(entry.Value!, quoteKeys)}");
            return $"{{{string.Join(", ", pairs)}}}";
        }

        if (node is JsonArray list)
        {
            var items = list.Select(item => Flow(item!, quoteKeys));
            return $"[{string.Join(", ", items)}]";
        }

        return node.GetValueKind() == JsonValueKind.String ? Quote(node.GetValue<string>()) : node.ToJsonString();
    }

    // JSON's writer would give a character beyond the basic plane as two escapes, which YAML does not join.
    private static string Quote(string text)
    {
        var escaped = text.Replace("\\", "\\\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal);
        return $"\"{escaped}\"";
    }

    /// <summary>Finds the section, or else the empty place after the last key where it would go.</summary>
    private static Place Locate(string text)
    {
        var root = YamlSpan.Parse(text);
        var isFlow = root.Form == YamlForm.Flow;
        var firstKey = root.Children[0].Key!.Start;
        var indent = firstKey - (text.AsSpan(0, firstKey).LastIndexOf('\n') + 1);
        if (root.Child(Key) is { Key: { } key } old)
        {
            var afterColon = text.IndexOf(':', key.End) + 1;
            return new Place(IsPresent: true, isFlow, indent, key.Start, Math.Max(old.End, afterColon));
        }

        var end = root.Children[^1].End;
        if (!isFlow)
        {
            // A comment at the end of the last line stays on its line.
            var lineEnd = text.IndexOf('\n', Math.Max(end - 1, 0));
            end = lineEnd >= 0 ? lineEnd : text.Length;
        }

        return new Place(IsPresent: false, isFlow, indent, end, end);
    }

    /// <param name="IsFlow">Whether the model is written in braces, as JSON is.</param>
    private sealed record Place(bool IsPresent, bool IsFlow, int Indent, int Start, int End);
}
