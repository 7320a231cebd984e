using System.Text.Json.Serialization;

namespace Sparewatch.Ingest.Storage;

internal sealed record ChartSample(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("value")] double Value,
    [property: JsonPropertyName("expected")] double? Expected
);

/// <summary>A channel's samples in a range, few enough to draw.</summary>
/// <param name="Count">How many samples the range holds. When that is more than were asked for, each slice of time gives its lowest and highest.</param>
internal sealed record DownsampledSeries(
    [property: JsonPropertyName("count")] long Count,
    [property: JsonPropertyName("samples")] IReadOnlyList<ChartSample> Samples
)
{
    /// <param name="store">A connection of the caller's own.</param>
    public static DownsampledSeries Read(
        DurableEngine ledger,
        Store store,
        string asset,
        string channel,
        DateTime from,
        DateTime to,
        int most
    )
    {
        while (true)
        {
            int series;
            long checkpoint;
            List<Point> unflushed;
            lock (ledger.SyncRoot)
            {
                if (ledger.Applier.Series.Of(asset)?.GetValueOrDefault(channel) is not { } known)
                {
                    return new DownsampledSeries(0, []);
                }

                series = known.Number;
                checkpoint = ledger.SnapshotSeq;
                unflushed = ledger.History.Unflushed(known.Number);
            }

            store.Run("BEGIN");
            try
            {
                // A checkpoint in between would have moved the same samples into the store.
                if (store.Number("SELECT max(seq) FROM snapshots") == checkpoint)
                {
                    unflushed.RemoveAll(point => point.Ticks < from.Ticks || point.Ticks > to.Ticks);
                    return Thin(store, series, unflushed, from, to, most);
                }
            }
            finally
            {
                store.Run("COMMIT");
            }
        }
    }

    private static DownsampledSeries Thin(
        Store store,
        int series,
        List<Point> unflushed,
        DateTime from,
        DateTime to,
        int most
    )
    {
        const string Chunks =
            "FROM chunks WHERE series = $1 AND first <= $3 AND last >= $2 AND first >= "
            + "coalesce((SELECT max(first) FROM chunks WHERE series = $1 AND first <= $2), 0)";

        // Slices divide the time that has samples, however wide a range was asked for.
        var ends = unflushed.Select(point => (long?)point.Ticks).ToList();
        var first = Math.Max(
            from.Ticks,
            ends.Append(store.Number($"SELECT min(first) {Chunks}", series, from, to)).Min() ?? 0
        );
        var last = Math.Min(
            to.Ticks,
            ends.Append(store.Number($"SELECT max(last) {Chunks}", series, from, to)).Max() ?? 0
        );
        var slices = new (Point Low, Point High)?[Math.Max(1, most / 2)];
        var all = new List<Point>();
        var count = 0L;
        foreach (
            var point in store
                .Rows(row => Chunk.Unpack((byte[])row[0]), $"SELECT data {Chunks}", series, from, to)
                .Append(unflushed)
                .SelectMany(points => points)
        )
        {
            if (point.Ticks < first || point.Ticks > last)
            {
                continue;
            }

            if (++count <= most)
            {
                all.Add(point);
            }

            ref var slice = ref slices[
                Math.Min(slices.Length - 1, (int)((point.Ticks - first) / (last - first + 1.0) * slices.Length))
            ];
            slice = slice is var (low, high)
                ? (point.Value < low.Value ? point : low, point.Value >= high.Value ? point : high)
                : (point, point);
        }

        var kept =
            count <= most
                ? all
                : slices
                    .OfType<(Point Low, Point High)>()
                    .SelectMany(slice => new[] { slice.Low, slice.High })
                    .Distinct();
        return new DownsampledSeries(
            count,
            [
                .. kept.OrderBy(point => point.Ticks)
                    .Select(point => new ChartSample(
                        new DateTime(point.Ticks, DateTimeKind.Utc),
                        point.Value,
                        float.IsFinite(point.Expected) ? point.Expected : null
                    )),
            ]
        );
    }
}
