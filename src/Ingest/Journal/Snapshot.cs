using System.Buffers;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Journal;

/// <summary>What a snapshot holds, in today's form, whichever format it was stored in.</summary>
internal sealed record SnapshotState(
    ModelSet Models,
    FleetState Fleet,
    IReadOnlyList<AssetState> Assets,
    SeriesList Series
);

/// <summary>Gives a snapshot's part, which it may put in the buffer. Several threads call it at once.</summary>
internal delegate ReadOnlyMemory<byte> PartReader(int number, ArrayBufferWriter<byte> buffer);

/// <summary>The engine's whole state at one point of the journal.</summary>
/// <remarks>The head comes first, then one part for each asset, then the series in runs.</remarks>
internal sealed record Snapshot(IReadOnlyList<byte[]> Parts)
{
    private const int FormatVersion = 2;

    /// <summary>A run of this many takes about as long to pack as an asset of a hundred channels.</summary>
    private const int SeriesInPart = 2_000;

    /// <summary>The state before any input.</summary>
    public static Snapshot Initial(string modelText, ShardPlace? shard = null) =>
        Pack([new Head(modelText, new FleetState { Shard = shard ?? ShardPlace.Whole }, Assets: 0, FormatVersion)]);

    public static Snapshot Of(FleetEngine engine, SeriesList series) => Pack(ContentsOf(engine, series));

    /// <summary>Lists what goes in each part. The runs of series are copies, and the rest is the live state.</summary>
    public static object[] ContentsOf(FleetEngine engine, SeriesList series)
    {
        var head = new Head(engine.Models.Text, engine.State, engine.Assets.Count, FormatVersion);
        var assets = engine.Assets.Select(asset => asset.State);
        var runs = series.All.Chunk(SeriesInPart).Select(SeriesRun.Of);
        return [head, .. assets, .. runs];
    }

    /// <summary>Unpacks the parts in parallel as they are read, so that they need not all be in memory.</summary>
    public static SnapshotState Read(int partCount, PartReader readPart)
    {
        if (partCount == 0)
        {
            throw new InvalidDataException("there is no snapshot");
        }

        var head = Unpack<Head>(readPart, first: 0, count: 1)[0];
        if (head.Assets < 0 || head.Assets >= partCount)
        {
            throw new InvalidDataException("a snapshot lacks some of its assets");
        }

        var firstRun = 1 + head.Assets;
        var series = ListOf(Unpack<SeriesRun>(readPart, firstRun, partCount - firstRun));
        var models = StoredModels.Parse(head.Model);
        if (head.Version != 1)
        {
            return new SnapshotState(models, head.Fleet, Unpack<AssetState>(readPart, first: 1, head.Assets), series);
        }

        var upgraded = Enumerable
            .Range(1, head.Assets)
            .Select(number => FormatOneState.Read(Unpack<JsonObject>(readPart, number, count: 1)[0], models.All[0]));
        head.Fleet.HasFormatOneIds = true;
        return new SnapshotState(models, head.Fleet, [.. upgraded], series);
    }

    public SnapshotState Read() => Read(Parts.Count, (number, _) => Parts[number]);

    private static SeriesList ListOf(SeriesRun[] runs)
    {
        // Each name recurs in many series, which share one string to save memory.
        var names = new Dictionary<string, string>();
        string Intern(string name)
        {
            names.TryAdd(name, name);
            return names[name];
        }

        var list = new SeriesList();
        foreach (var run in runs)
        {
            foreach (var (asset, channel, newestTicks) in run.Assets.Zip(run.Channels, run.Newest))
            {
                var series = list.Add(Intern(asset), Intern(channel));
                series.Newest = new DateTime(newestTicks, DateTimeKind.Utc);
            }
        }

        return list;
    }

    private static Snapshot Pack(object[] contents) => new(InParallel(contents.Length, (index, codec, _) =>
            {
                var pooled = codec.Pack(contents[index]);
                var part = pooled.ToArray();
                ArrayPool<byte>.Shared.Return(pooled.Array!);
                return part;
            }));

    private static T[] Unpack<T>(PartReader readPart, int first, int count)
    {
        try
        {
            return InParallel(count, (index, codec, buffer) => codec.Unpack<T>(readPart(first + index, buffer)));
        }
        catch (AggregateException error)
        {
            throw new InvalidDataException(error.InnerException?.Message, error);
        }
    }

    /// <summary>
    /// Each thread reuses its buffers, because a large array for each part would keep the garbage collector busy.
    /// </summary>
    private static T[] InParallel<T>(int count, Func<int, SnapshotPartCodec, ArrayBufferWriter<byte>, T> convert)
    {
        var results = new T[count];
        Parallel.For(
            0,
            count,
            new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            localInit: () => (Codec: new SnapshotPartCodec(), Buffer: new ArrayBufferWriter<byte>()),
            body: (index, _, local) =>
            {
                results[index] = convert(index, local.Codec, local.Buffer);
                local.Buffer.ResetWrittenCount();
                return local;
            },
            localFinally: _ => { }
        );
        return results;
    }

    /// <summary>The first part. Format 1 stored no version.</summary>
    /// <param name="Model">The <see cref="ModelSet.Text"/>.</param>
    private sealed record Head(
        [property: JsonPropertyName("model")] string Model,
        [property: JsonPropertyName("fleet")] FleetState Fleet,
        [property: JsonPropertyName("assets")] int Assets,
        [property: JsonPropertyName("version")] int Version = 1
    );

    /// <summary>Consecutive series, as three columns.</summary>
    private sealed record SeriesRun(
        [property: JsonPropertyName("assets")] string[] Assets,
        [property: JsonPropertyName("channels")] string[] Channels,
        [property: JsonPropertyName("newest")] long[] Newest
    )
    {
        public static SeriesRun Of(Series[] run) =>
            new(
                [.. run.Select(series => series.Asset)],
                [.. run.Select(series => series.Channel)],
                [.. run.Select(series => series.Newest.Ticks)]
            );
    }
}
