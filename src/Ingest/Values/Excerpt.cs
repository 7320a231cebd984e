using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Values;

/// <summary>The start of some input, fit to quote in a message.</summary>
internal static class Excerpt
{
    private const int Longest = 60;

    public static string Of(ReadOnlySpan<char> text) =>
        DisplayText.Printable(text[..Math.Min(text.Length, Longest + 1)].ToString(), Longest);
}
