using System.Buffers;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Journal;

/// <summary>The engine's whole state at one point of the journal.</summary>
/// <remarks>
/// Each part is checksummed JSON. The head comes first, then one part for each asset, then the series in runs. Parts
/// are packed and unpacked in parallel.
/// </remarks>
internal sealed record Snapshot(IReadOnlyList<byte[]> Parts)
{
    private const int FormatVersion = 2;

    /// <summary>Keeps each part small in a fleet with many channels. The size was only tuned.</summary>
    private const int SeriesInPart = 10_000;

    /// <summary>The state before any input.</summary>
    public static Snapshot Initial(string modelText, ShardPlace? shard = null) =>
        new(
            Pack([new Head(modelText, new FleetState { Shard = shard ?? ShardPlace.Whole }, Assets: 0, FormatVersion)])
        );

    public static Snapshot Of(FleetEngine engine, SeriesList series)
    {
        var head = new Head(engine.Models.Text, engine.State, engine.Assets.Count, FormatVersion);
        var assets = engine.Assets.Select(asset => asset.State);
        var runs = series.All.Chunk(SeriesInPart).Select(SeriesRun.Of);
        return new Snapshot(Pack([head, .. assets, .. runs]));
    }

    /// <summary>The state in today's form, whichever format it was stored in.</summary>
    public (ModelSet Models, FleetState Fleet, IReadOnlyList<AssetState> Assets, SeriesList Series) Read()
    {
        var head = Unpack<Head>(Parts.Take(1)).SingleOrDefault()
            ?? throw new InvalidDataException("there is no snapshot");
        if (head.Assets >= Parts.Count)
        {
            throw new InvalidDataException("a snapshot lacks some of its assets");
        }

        var series = ReadSeries(Parts.Skip(1 + head.Assets));
        var models = StoredModels.Parse(head.Model);
        var assetParts = Parts.Skip(1).Take(head.Assets);
        if (head.Version != 1)
        {
            return (models, head.Fleet, Unpack<AssetState>(assetParts), series);
        }

        var model = models.All[0];
        var upgraded = assetParts.Select(part => FormatOneState.Read(Unpack<JsonObject>([part])[0], model)).ToArray();
        head.Fleet.HasFormatOneIds = true;
        return (models, head.Fleet, upgraded, series);
    }

    private static SeriesList ReadSeries(IEnumerable<byte[]> parts)
    {
        // Each name recurs in many series, which share one string to save memory.
        var names = new Dictionary<string, string>();
        string Intern(string name)
        {
            names.TryAdd(name, name);
            return names[name];
        }

        var list = new SeriesList();
        foreach (var run in Unpack<SeriesRun>(parts))
        {
            foreach (var (asset, channel, newestTicks) in run.Assets.Zip(run.Channels, run.Newest))
            {
                var series = list.Add(Intern(asset), Intern(channel));
                series.Newest = new DateTime(newestTicks, DateTimeKind.Utc);
            }
        }

        return list;
    }

    private static byte[][] Pack(object[] parts) => ConvertInParallel(parts, PackPart);

    private static byte[] PackPart(object part, ArrayBufferWriter<byte> buffer)
    {
        using var json = new Utf8JsonWriter(buffer, new() { Encoder = Json.Stored.Encoder, SkipValidation = true });
        JsonSerializer.Serialize(json, part, part.GetType(), Json.Stored);
        return ChecksumCodec.Encode(buffer.WrittenSpan, ChecksumCodec.FastQuality);
    }

    private static T[] Unpack<T>(IEnumerable<byte[]> parts)
    {
        try
        {
            return ConvertInParallel<byte[], T>([.. parts], UnpackPart<T>);
        }
        catch (AggregateException error)
        {
            throw new InvalidDataException(error.InnerException?.Message, error);
        }
    }

    private static T UnpackPart<T>(byte[] part, ArrayBufferWriter<byte> buffer) =>
        JsonSerializer.Deserialize<T>(ChecksumCodec.Decode(part, buffer), Json.Stored)
        ?? throw new InvalidDataException("a snapshot is empty");

    /// <summary>
    /// Each thread reuses one buffer, because a large array for each part would keep the garbage collector busy.
    /// </summary>
    private static TOut[] ConvertInParallel<TIn, TOut>(TIn[] parts, Func<TIn, ArrayBufferWriter<byte>, TOut> convert)
    {
        var results = new TOut[parts.Length];
        Parallel.For(
            0,
            parts.Length,
            new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            localInit: () => new ArrayBufferWriter<byte>(),
            body: (index, _, buffer) =>
            {
                results[index] = convert(parts[index], buffer);
                buffer.ResetWrittenCount();
                return buffer;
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
