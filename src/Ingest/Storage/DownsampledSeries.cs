using System.Text.Json.Serialization;

namespace Sparewatch.Ingest.Storage;

/// <summary>A sample and its expected value, as a chart draws them.</summary>
internal sealed record ChartSample(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("value")] double Value,
    [property: JsonPropertyName("expected")] double? Expected
);

/// <summary>A channel's samples in a range, few enough to draw.</summary>
/// <remarks>
/// A range with more samples than were asked for is reduced by min-max downsampling: it is cut into equal slices of
/// time, and each slice gives its lowest and its highest sample.
/// </remarks>
/// <param name="Count">How many samples the range holds.</param>
internal sealed record DownsampledSeries(
    [property: JsonPropertyName("count")] long Count,
    [property: JsonPropertyName("samples")] IReadOnlyList<ChartSample> Samples
)
{
    /// <summary>The chunks of series $1 that overlap the times from $2 to $3.</summary>
    private const string ChunksInRange =
        "FROM chunks WHERE series = $1 AND first <= $3 AND last >= $2 AND first >= "
        + "coalesce((SELECT max(first) FROM chunks WHERE series = $1 AND first <= $2), 0)";

    /// <param name="store">A connection of the caller's own.</param>
    public static DownsampledSeries Read(
        DurableEngine durableEngine,
        Store store,
        string asset,
        string channel,
        DateTime from,
        DateTime to,
        int maxSamples
    )
    {
        // Unlike BEGIN, a savepoint also works within a transaction of the caller's.
        store.Run("SAVEPOINT samples");
        try
        {
            if (BeginReading(durableEngine, store, asset, channel) is not var (series, unflushed))
            {
                return new DownsampledSeries(0, []);
            }

            unflushed.RemoveAll(point => point.Ticks < from.Ticks || point.Ticks > to.Ticks);
            return ReadRange(store, series, unflushed, from, to, maxSamples);
        }
        finally
        {
            store.Run("RELEASE samples");
        }
    }

    /// <summary>Fixes what the transaction sees, and copies the samples that are not in it.</summary>
    private static (int Series, List<HistoryPoint> Unflushed)? BeginReading(
        DurableEngine durableEngine,
        Store store,
        string asset,
        string channel
    )
    {
        lock (durableEngine.History.FlushLock)
        {
            // A transaction sees the store as it was at its first read, and any read will do.
            _ = store.Version;
            lock (durableEngine.SyncRoot)
            {
                var series = durableEngine.Applier.Series.Of(asset)?.GetValueOrDefault(channel);
                return series is null ? null : (series.Number, durableEngine.History.Unflushed(series.Number));
            }
        }
    }

    private static DownsampledSeries ReadRange(
        Store store,
        int series,
        List<HistoryPoint> unflushed,
        DateTime from,
        DateTime to,
        int maxSamples
    )
    {
        // Slices divide the time that has samples, however wide a range was asked for.
        var unflushedTicks = unflushed.Select(point => (long?)point.Ticks).ToList();
        var firstStored = store.Number($"SELECT min(first) {ChunksInRange}", series, from, to);
        var lastStored = store.Number($"SELECT max(last) {ChunksInRange}", series, from, to);
        var firstTicks = Math.Max(from.Ticks, unflushedTicks.Append(firstStored).Min() ?? 0);
        var lastTicks = Math.Min(to.Ticks, unflushedTicks.Append(lastStored).Max() ?? 0);

        var chunks = store.Rows(row => Chunk.Unpack((byte[])row[0]), $"SELECT data {ChunksInRange}", series, from, to);
        var points = chunks.Append(unflushed).SelectMany(chunk => chunk);
        return Downsample(points, firstTicks, lastTicks, maxSamples);
    }

    private static DownsampledSeries Downsample(
        IEnumerable<HistoryPoint> points,
        long firstTicks,
        long lastTicks,
        int maxSamples
    )
    {
        var slices = new Extremes?[Math.Max(1, maxSamples / 2)];
        var all = new List<HistoryPoint>();
        var count = 0L;
        foreach (var point in points)
        {
            if (point.Ticks < firstTicks || point.Ticks > lastTicks)
            {
                continue;
            }

            count++;
            if (count <= maxSamples)
            {
                all.Add(point);
            }

            var share = (point.Ticks - firstTicks) / (lastTicks - firstTicks + 1.0);
            var index = Math.Min(slices.Length - 1, (int)(share * slices.Length));
            slices[index] = slices[index]?.Including(point) ?? new Extremes(point, point);
        }

        var kept = count <= maxSamples ? all : PointsOf(slices);
        return new DownsampledSeries(count, [.. kept.OrderBy(point => point.Ticks).Select(ToChartSample)]);
    }

    private static IEnumerable<HistoryPoint> PointsOf(Extremes?[] slices) =>
        slices.OfType<Extremes>().SelectMany(slice => new[] { slice.Low, slice.High }).Distinct();

    private static ChartSample ToChartSample(HistoryPoint point)
    {
        double? expected = float.IsFinite(point.Expected) ? point.Expected : null;
        return new ChartSample(new DateTime(point.Ticks, DateTimeKind.Utc), point.Value, expected);
    }

    /// <summary>The lowest and the highest point of a slice.</summary>
    private readonly record struct Extremes(HistoryPoint Low, HistoryPoint High)
    {
        public Extremes Including(HistoryPoint point)
        {
            var low = point.Value < Low.Value ? point : Low;
            var high = point.Value >= High.Value ? point : High;
            return new Extremes(low, high);
        }
    }
}
