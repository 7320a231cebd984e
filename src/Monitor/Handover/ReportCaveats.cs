using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Handover;

/// <summary>Says what a report does not know, so that nobody takes its silence for good news.</summary>
internal static class ReportCaveats
{
    /// <param name="knownSince">The time from which the period's changes are complete.</param>
    public static IEnumerable<string> Of(ViewData view, DateTime from, DateTime knownSince)
    {
        var silent = view.ByUrgency.Where(asset => asset.Stale).ToList();
        var unheard = view.ByUrgency.Where(asset => !asset.Stale && !(asset.LastDataTime >= from)).ToList();
        var blocks = view.AllBlocks().Where(entry => !entry.Asset.Stale).ToList();
        string?[] sentences =
        [
            OfAssets(view, silent, "Silent, and shown as last known"),
            OfAssets(view, unheard, "No data from this period"),
            OfBlocks(blocks, UnknownState.LacksData, "No fresh data"),
            OfBlocks(blocks, UnknownState.IsBlind, "Limits cannot be applied"),
            OfBlocks(
                blocks,
                block => ViewData.LacksForecast(block) && !UnknownState.IsUnknown(block),
                "Too little data for a forecast"
            ),
            OfRejections(view.Status.Input, from),
            knownSince > from ? $"Changes before {DisplayFormat.Minute(knownSince)} may be missing." : null,
        ];
        return sentences.OfType<string>();
    }

    private static string? OfAssets(ViewData view, List<AssetStatus> assets, string lack)
    {
        var names = assets.Select(asset =>
            $"{asset.Id} (last data: {DisplayFormat.Ago(asset.LastDataTime, view.Now)})"
        );
        return assets.Count == 0 ? null : $"{lack}: {ReportText.Names(names)}.";
    }

    private static string? OfBlocks(List<AssetBlock> blocks, Func<BlockStatus, bool> isAffected, string lack)
    {
        var affected = blocks.FindAll(entry => isAffected(entry.Block));
        var names = affected.Select(entry => DisplayFormat.Place(entry.Asset.Id, entry.Block.Id));
        return affected.Count == 0 ? null : $"{lack}: {ReportText.Names(names)}.";
    }

    private static string? OfRejections(InputStatus input, DateTime from)
    {
        if (input.RecentRejections is not [.., var last] || last.Time < from)
        {
            return null;
        }

        var time = DisplayFormat.Minute(last.Time);
        return $"Some input was rejected, most recently at {time}: {ReportText.Quote(last.Cause)}";
    }
}
