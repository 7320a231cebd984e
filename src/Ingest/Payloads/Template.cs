using System.Text.RegularExpressions;

namespace Sparewatch.Ingest.Payloads;

/// <summary>A text in which <c>{name}</c> stands for a level of the topic or a field of the message.</summary>
internal sealed partial class Template(string text)
{
    /// <summary>Plain text at the even places, and names at the odd ones.</summary>
    public string[] Parts { get; } = Placeholder().Split(text);

    public IEnumerable<string> Names => Parts.Where((_, place) => IsName(place));

    /// <summary>Whether the part at this place is a name.</summary>
    public static bool IsName(int place) => place % 2 == 1;

    /// <summary>Returns why this is not a template, or null when it is one.</summary>
    public static string? FindFault(string text)
    {
        if (Placeholder().Replace(text, "").AsSpan().ContainsAny('{', '}'))
        {
            return $"in '{text}', braces must come in pairs around a name, as in {{device}}";
        }

        return null;
    }

    [GeneratedRegex(@"\{([^{}]+)\}")]
    private static partial Regex Placeholder();
}
