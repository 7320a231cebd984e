using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Values;

/// <summary>Shortens a piece of input so that an error message can quote it.</summary>
internal static class Excerpt
{
    private const int MaxCharacters = 60;

    public static string Of(ReadOnlySpan<char> text) =>
        DisplayText.Printable(text[..Math.Min(text.Length, MaxCharacters + 1)].ToString(), MaxCharacters);
}
