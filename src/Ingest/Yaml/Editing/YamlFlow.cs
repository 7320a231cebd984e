using System.Text.Encodings.Web;
using System.Text.Json;

namespace Sparewatch.Ingest.Yaml.Editing;

/// <summary>Writes values on one line, in a form that can stand anywhere in a YAML file.</summary>
internal static class YamlFlow
{
    public static string Of(YamlValue value)
    {
        if (value.Items is { } items)
        {
            return $"[{string.Join(", ", items.Select(Of))}]";
        }

        if (value.Entries is { } entries)
        {
            return $"{{{string.Join(", ", entries.Select(entry => $"{Of(entry.Key)}: {Of(entry)}"))}}}";
        }

        return Of(value.Scalar ?? "");
    }

    public static string Of(string text)
    {
        var plain =
            text is [var first, ..]
            && (char.IsLetterOrDigit(first) || (first == '-' && text is [_, >= '0' and <= '9', ..]))
            && text.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or '.' or '+' or '/');

        // YAML has JSON's escapes, except that a character beyond 16 bits is not written as a pair.
        if (plain)
        {
            return text;
        }

        return $"\"{string.Concat(text.EnumerateRunes().Select(rune =>
            rune.IsBmp ? JsonEncodedText.Encode(rune.ToString(), JavaScriptEncoder.UnsafeRelaxedJsonEscaping).Value : $"\\U{rune.Value:X8}"))}\"";
    }
}
