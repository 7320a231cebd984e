using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Models;

/// <summary>Puts a <c>learned</c> section into a model's text, YAML or JSON, and leaves every other character as the user wrote it.</summary>
internal static class LearnedWearWriter
{
    private const string Key = "learned";

    /// <summary>The text with an empty section in place of its own, so that a stale one cannot stop the model from being read.</summary>
    /// <remarks>Its lines keep their numbers.</remarks>
    public static string Clear(string text, string file)
    {
        if (new YamlText(text, file)[Key] is null || Locate(text) is not { Present: true } place)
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
        var written = place.Flow
            ? $"\"{Key}\": {Flow(section)}"
            : $"{Key}:{string.Concat(Lines(section).Select(line => $"\n{indent}  {line}"))}";
        var lead =
            place.Present ? ""
            : place.Flow ? ",\n  "
            : $"\n{indent}";
        var result = text[..place.Start] + lead + written + text[place.End..];
        return result.EndsWith('\n') ? result : result + "\n";
    }

    private static JsonObject Section(LearnedWear learned)
    {
        var section = new JsonObject { ["version"] = LearnedWear.FormatVersion };
        if (learned.Paths.Count > 0)
        {
            section["paths"] = List(learned.Paths, entry => new JsonObject
            {
                ["block"] = entry.Key.Block,
                ["channel"] = entry.Key.Channel,
                ["steady"] = entry.Value.Steady,
                ["units"] = List(entry.Value.Units, path => new JsonObject
                {
                    ["from"] = Rounded(path.From, 10),
                    ["to"] = Rounded(path.To, 10),
                    ["seen"] = path.Seen,
                    ["hours"] = List(path.Ages, age => Rounded(age / TimeSpan.SecondsPerHour, 5)),
                }),
            });
        }

        if (learned.Lives.Count > 0)
        {
            section["lives"] = List(learned.Lives, entry => Life(entry.Key, entry.Value));
        }

        return section;
    }

    private static JsonObject Life(string block, RulModel life) =>
        new()
        {
            ["block"] = block,
            ["units"] = life.Units,
            ["life_hours"] = Rounded(life.MedianLifeSeconds / TimeSpan.SecondsPerHour),
            ["longest_hours"] = Rounded(life.MaxLifeSeconds / TimeSpan.SecondsPerHour),
            ["strangest"] = Rounded(life.MaxResidual),
            ["channels"] = List(life.Channels, channel => new JsonObject
            {
                ["channel"] = channel.Channel,
                ["centre"] = Rounded(channel.Centre, 12),
                ["scale"] = Rounded(channel.Scale),
                ["loadings"] = Numbers(channel.Loadings),
            }),
            ["means"] = Numbers(life.Means),
            ["scales"] = Numbers(life.Scales),
            ["weights"] = Numbers(life.Weights),
            ["table"] = List(life.Table, Numbers),
        };

    private static JsonArray Numbers(double[] values) => List(values, value => Rounded(value));

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode> node) => [.. items.Select(node)];

    private static JsonValue Rounded(double value, int digits = 6) =>
        JsonValue.Create(
            double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
        );

    /// <summary>Block YAML down to the rows, which take one line each.</summary>
    private static IEnumerable<string> Lines(JsonObject mapping) =>
        mapping.SelectMany(entry =>
            entry.Value is JsonArray { Count: > 0 } list && list[0] is not JsonValue
                ? list.Select(item =>
                        entry.Key is "paths" or "lives" ? Lines(item!.AsObject()) : [Flow(item!, quoteKeys: false)]
                    )
                    .SelectMany(lines => lines.Select((line, i) => (i == 0 ? "  - " : "    ") + line))
                    .Prepend($"{entry.Key}:")
                : [$"{entry.Key}: {Flow(entry.Value!, quoteKeys: false)}"]
        );

    private static string Flow(JsonNode node, bool quoteKeys = true) =>
        node switch
        {
            JsonObject mapping =>
                $"{{{string.Join(", ", mapping.Select(entry => $"{(quoteKeys ? $"\"{entry.Key}\"" : entry.Key)}: {Flow(entry.Value!, quoteKeys)}"))}}}",
            JsonArray list => $"[{string.Join(", ", list.Select(item => Flow(item!, quoteKeys)))}]",

            // JSON would write a character beyond the basic plane as two escapes, which YAML does not join.
            _ when node.GetValueKind() == JsonValueKind.String =>
                $"\"{node.GetValue<string>().Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"",
            _ => node.ToJsonString(),
        };

    /// <summary>Where the section stands, or the empty place after the last key where it would go.</summary>
    private static Place Locate(string text)
    {
        var root = YamlSpan.Parse(text);
        var flow = root.Form == YamlForm.Flow;
        var first = root.Children[0].Key!.Start;
        var indent = first - (text.AsSpan(0, first).LastIndexOf('\n') + 1);
        if (root.Child(Key) is { Key: { } key } old)
        {
            return new(true, flow, indent, key.Start, Math.Max(old.End, text.IndexOf(':', key.End) + 1));
        }

        // A comment at the end of the last line stays on its line.
        var end = root.Children[^1].End;
        end =
            flow ? end
            : text.IndexOf('\n', Math.Max(end - 1, 0)) is >= 0 and var lineEnd ? lineEnd
            : text.Length;
        return new(false, flow, indent, end, end);
    }

    private sealed record Place(bool Present, bool Flow, int Indent, int Start, int End);
}
