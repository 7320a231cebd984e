using System.Text;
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
            var pairs = entries.Select(entry => $"{Of(entry.Key)}: {Of(entry)}");
            return $"{{{string.Join(", ", pairs)}}}";
        }

        return Of(value.Scalar ?? "");
    }

    public static string Of(string text)
    {
        if (CanBeUnquoted(text))
        {
            return text;
        }

        return $"\"{string.Concat(text.EnumerateRunes().Select(Escape))}\"";
    }

    private static bool CanBeUnquoted(string text)
    {
        if (text.Length == 0)
        {
            return false;
        }

        var isNegativeNumber = text is ['-', var second, ..] && char.IsAsciiDigit(second);
        return (char.IsLetterOrDigit(text[0]) || isNegativeNumber)
            && text.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or '.' or '+' or '/');
    }

    private static string Escape(Rune rune)
    {
        // YAML has JSON's escapes, except that a character beyond 16 bits is not written as a pair.
        if (!rune.IsBmp)
        {
            return $"\\U{rune.Value:X8}";
        }

        return JsonEncodedText.Encode(rune.ToString(), JavaScriptEncoder.UnsafeRelaxedJsonEscaping).Value;
    }
}
