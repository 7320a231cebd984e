using Sparewatch.Core.Flows;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Failures;

/// <param name="Open">Whether it can still grow.</param>
internal sealed record SeenBatch(string Asset, Batch Batch, bool Open);

/// <summary>The batches of a stretch of time, the newest first, with a lane for each of the assets that had most.</summary>
internal sealed record BatchTimeline(
    Plot Plot,
    IReadOnlyList<SeenBatch> Batches,
    IReadOnlyList<(string Block, int Batches, int Failures)> Principals
)
{
    private const int MaxBatches = 1000,
        MaxLanes = 15;

    /// <param name="asset">Null for all.</param>
    public static BatchTimeline Read(ViewData picture, string? asset, TimeWindow window)
    {
        var range = window.Range(picture.Now, (picture.Now - picture.Model.Horizon, picture.Now));
        var closed = picture.Reader.Query(store => store.Changes<BatchChange>(asset, range.From, range.To, MaxBatches));
        var open = picture.Status.Assets.Where(one =>
            (asset ?? one.Id) == one.Id
            && one.OpenBatch?.Start >= range.From
            && one.OpenBatch.Start <= range.To
            && !closed.Exists(change => (change.Asset, change.Batch.Start) == (one.Id, one.OpenBatch.Start))
        );
        List<SeenBatch> batches =
        [
            .. closed
                .Select(change => new SeenBatch(change.Asset, change.Batch, Open: false))
                .Concat(open.Select(one => new SeenBatch(one.Id, one.OpenBatch!, Open: true)))
                .OrderByDescending(seen => seen.Batch.Start),
        ];
        var assets = batches
            .CountBy(seen => seen.Asset)
            .OrderByDescending(count => count.Value)
            .Select(count => count.Key)
            .ToList();
        var lanes = assets.Take(MaxLanes).Order(DisplayFormat.NameOrder).ToList();
        var plot = new Plot
        {
            Summary = $"Timeline of {batches.Count} failure batches. The table below lists them.",
            Range = window.Fit(
                range,
                batches.LastOrDefault()?.Batch.Start is { } first ? first - ((picture.Now - first) / 40) : null,
                picture.Now
            ),
            Lanes = lanes.Count > 0 ? lanes : ["", ""],
            Spots =
            [
                .. batches
                    .Where(seen => lanes.Contains(seen.Asset))
                    .OrderBy(seen => (seen.Open, seen.Batch.Size))
                    .Select(seen => SpotOf(seen, lanes.IndexOf(seen.Asset))),
            ],
            Moments = [new("now", "now", picture.Now)],
            Notice = batches.Count == 0 ? "No failure in this range." : null,
            Caption =
                (
                    closed.Count == MaxBatches
                        ? $"Only the newest {DisplayFormat.Count(MaxBatches)} batches; zoom in for earlier ones. "
                        : ""
                )
                + (assets.Count > MaxLanes ? $"The {MaxLanes} assets with most batches, of {assets.Count}. " : "")
                + "A dot is a lone failure; a circle is a batch, with its size.",
        };
        var principals = batches
            .Where(seen => seen.Batch is { Grouped: true, Principal: not null })
            .GroupBy(seen => seen.Batch.Principal!)
            .Select(led => (Block: led.Key, Batches: led.Count(), Failures: led.Sum(seen => seen.Batch.Size)));
        return new BatchTimeline(plot, batches, [.. principals.OrderByDescending(principal => principal.Failures)]);
    }

    private static Spot SpotOf(SeenBatch seen, int lane) =>
        new(
            lane,
            seen.Batch.Start,
            seen.Batch.Size,
            seen.Open ? "open" : "",
            $"{DisplayText.Time(seen.Batch.Start)}: {DisplayText.Count(seen.Batch.Size, "failure")}, first {seen.Batch.Principal ?? "unnamed"}"
        );
}
