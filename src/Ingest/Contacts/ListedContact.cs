using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Contacts;

/// <summary>A contact as a file lists it.</summary>
/// <param name="Asset">Null if the file does not state it.</param>
/// <param name="Report">The contact event. Its own time is not set.</param>
/// <param name="Title">A calendar entry's summary and categories, which may mention the asset.</param>
internal sealed record ListedContact(string? Asset, BlockEvent Report, string? Title = null)
{
    /// <summary>Whether the title has the asset's name as a whole word, so that sat-1 is not found in sat-12.</summary>
    public bool Mentions(string asset)
    {
        var title = Title ?? "";
        var at = title.IndexOf(asset, StringComparison.OrdinalIgnoreCase);
        while (at >= 0)
        {
            if (!IsInName(title, at - 1) && !IsInName(title, at + asset.Length))
            {
                return true;
            }

            at = title.IndexOf(asset, at + 1, StringComparison.OrdinalIgnoreCase);
        }

        return false;
    }

    private static bool IsInName(string text, int index) =>
        index >= 0 && index < text.Length && (char.IsLetterOrDigit(text[index]) || text[index] is '-' or '_');
}
