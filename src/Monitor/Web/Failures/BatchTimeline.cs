using Sparewatch.Core.Flows;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Failures;

/// <summary>A batch of failures of one asset.</summary>
/// <param name="IsOpen">Whether it can still grow.</param>
internal sealed record AssetBatch(string Asset, Batch Batch, bool IsOpen);

/// <summary>How many batches a block started, and how many failures they held.</summary>
internal sealed record PrincipalCount(string Block, int Batches, int Failures);

/// <summary>The batches of a stretch of time, newest first, with a lane for each of the assets that had most.</summary>
internal sealed record BatchTimeline(
    Plot Plot,
    IReadOnlyList<AssetBatch> Batches,
    IReadOnlyList<PrincipalCount> Principals
)
{
    // These bound what one chart reads from the history, and its height.
    private const int MaxBatches = 1000;
    private const int MaxLanes = 15;

    // The chart starts earlier than the first batch by its age over this, so that its circle is not on the frame.
    private const int LeftMarginDivisor = 40;

    /// <param name="asset">Null for all.</param>
    public static BatchTimeline Read(ViewData view, string? asset, TimeWindow window)
    {
        var now = view.Now;
        var range = window.Range(now, (now - view.Models.All.Max(model => model.Horizon), now));
        var closed = view
            .Reader.Changes<BatchChange>(asset, range.From, range.To, MaxBatches)
            .ConvertAll(change => new AssetBatch(change.Asset, change.Batch, IsOpen: false));
        var open = OpenBatches(view, asset)
            .Where(entry => entry.Batch.Start >= range.From && entry.Batch.Start <= range.To)
            .Where(entry => !closed.Exists(other => IsSameBatch(entry, other)));
        var batches = closed.Concat(open).OrderByDescending(entry => entry.Batch.Start).ToList();

        var assets = batches
            .CountBy(entry => entry.Asset)
            .OrderByDescending(count => count.Value)
            .Select(count => count.Key)
            .ToList();
        var lanes = assets.Take(MaxLanes).Order(DisplayFormat.NameOrder).ToList();
        var spots = batches
            .Where(entry => lanes.Contains(entry.Asset))
            .OrderBy(entry => (entry.IsOpen, entry.Batch.Size))
            .Select(entry => SpotOf(entry, lanes.IndexOf(entry.Asset)));
        var first = batches.LastOrDefault()?.Batch.Start;
        var plot = new Plot
        {
            Summary = $"Timeline of {batches.Count} failure batches. The table below lists them.",
            Range = window.Fit(range, first - ((now - first) / LeftMarginDivisor), now),
            Lanes = lanes.Count > 0 ? lanes : ["", ""],
            Spots = [.. spots],
            Markers = [new("now", "now", now)],
            EmptyText = batches.Count == 0 ? "No failure in this range." : null,
            Caption = CaptionOf(isTruncated: closed.Count == MaxBatches, assets.Count),
        };
        return new BatchTimeline(plot, batches, CountPrincipals(batches));
    }

    private static IEnumerable<AssetBatch> OpenBatches(ViewData view, string? asset) =>
        view
            .Status.Assets.Where(status => (asset is null || status.Id == asset) && status.OpenBatch is not null)
            .Select(status => new AssetBatch(status.Id, status.OpenBatch!, IsOpen: true));

    private static bool IsSameBatch(AssetBatch first, AssetBatch second) =>
        first.Asset == second.Asset && first.Batch.Start == second.Batch.Start;

    private static List<PrincipalCount> CountPrincipals(List<AssetBatch> batches) =>
        [
            .. batches
                .Select(entry => entry.Batch)
                .Where(batch => batch is { Grouped: true, Principal: not null })
                .GroupBy(batch => batch.Principal!)
                .Select(group => new PrincipalCount(group.Key, group.Count(), group.Sum(batch => batch.Size)))
                .OrderByDescending(principal => principal.Failures),
        ];

    private static string CaptionOf(bool isTruncated, int assetCount)
    {
        var batchLimit = isTruncated
            ? $"Only the newest {DisplayFormat.Count(MaxBatches)} batches; zoom in for earlier ones. "
            : "";
        var laneLimit = assetCount > MaxLanes ? $"The {MaxLanes} assets with most batches, of {assetCount}. " : "";
        return batchLimit + laneLimit + "A dot is a lone failure; a circle is a batch, with its size.";
    }

    private static Spot SpotOf(AssetBatch entry, int lane)
    {
        var batch = entry.Batch;
        var failures = DisplayText.Count(batch.Size, "failure");
        var title = $"{DisplayText.Time(batch.Start)}: {failures}, first {batch.Principal ?? "unnamed"}";
        return new Spot(lane, batch.Start, batch.Size, entry.IsOpen ? "open" : "", title);
    }
}
