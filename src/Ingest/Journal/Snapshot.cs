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

/// <summary>The whole state at one point of the journal, as sealed JSON parts: the head, then each asset, then the series in runs.</summary>
internal sealed record Snapshot(IReadOnlyList<byte[]> Parts)
{
    private const int FormatVersion = 2;
    private const int SeriesInPart = 10_000;

    /// <summary>The state before any input.</summary>
    public static Snapshot Initial(string modelText) =>
        new(Pack([new Head(modelText, new FleetState(), 0, FormatVersion)]));

    public static Snapshot Of(FleetEngine engine, SeriesList series) =>
        new(
            Pack([
                new Head(engine.Model.Text, engine.State, engine.Assets.Count, FormatVersion),
                .. engine.Assets.Select(asset => asset.State),
                .. series
                    .All.Chunk(SeriesInPart)
                    .Select(run => new SeriesRun(
                        [.. run.Select(one => one.Asset)],
                        [.. run.Select(one => one.Channel)],
                        [.. run.Select(one => one.Newest.Ticks)]
                    )),
            ])
        );

    /// <summary>The state in today's form, whichever format it was stored in.</summary>
    public (AssetModel Model, FleetState Fleet, IReadOnlyList<AssetState> Assets, SeriesList Series) Read()
    {
        var head = Unpack<Head>(Parts.Take(1)).SingleOrDefault()
            ?? throw new InvalidDataException("there is no snapshot");
        if (head.Assets >= Parts.Count)
        {
            throw new InvalidDataException("a snapshot lacks some of its assets");
        }

        var series = new SeriesList();
        var names = new Dictionary<string, string>();
        string Shared(string name) => names.TryAdd(name, name) ? name : names[name];
        foreach (var run in Unpack<SeriesRun>(Parts.Skip(1 + head.Assets)))
        {
            foreach (var (asset, channel, newest) in run.Assets.Zip(run.Channels, run.Newest))
            {
                series.Add(Shared(asset), Shared(channel)).Newest = new DateTime(newest, DateTimeKind.Utc);
            }
        }

        var model = ModelReader.Parse(head.Model, "the stored model");
        var parts = Parts.Skip(1).Take(head.Assets);
        var assets =
            head.Version == 1
                ? parts.Select(part => FormatOneState.Read(Unpack<JsonObject>([part])[0], model)).ToArray()
                : Unpack<AssetState>(parts);
        head.Fleet.HasFormatOneIds |= head.Version == 1;
        return (model, head.Fleet, assets, series);
    }

    private static byte[][] Pack(object[] parts) => OnAllCores(parts, (part, room) =>
        {
            using var json = new Utf8JsonWriter(room, new() { Encoder = Json.Stored.Encoder, SkipValidation = true });
            JsonSerializer.Serialize(json, part, part.GetType(), Json.Stored);
            return ChecksumCodec.Close(room.WrittenSpan, ChecksumCodec.Quick);
        });

    private static T[] Unpack<T>(IEnumerable<byte[]> parts)
    {
        try
        {
            return OnAllCores([.. parts], (part, room) =>
                JsonSerializer.Deserialize<T>(ChecksumCodec.Open(part, room), Json.Stored)
                ?? throw new InvalidDataException("a snapshot is empty")
            );
        }
        catch (AggregateException error)
        {
            throw new InvalidDataException(error.InnerException?.Message, error);
        }
    }

    /// <summary>Each thread has one buffer for all its parts, since a large array for each would keep the collector busy.</summary>
    private static TOut[] OnAllCores<TIn, TOut>(TIn[] parts, Func<TIn, ArrayBufferWriter<byte>, TOut> convert)
    {
        var results = new TOut[parts.Length];
        Parallel.For(
            0,
            parts.Length,
            new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            () => new ArrayBufferWriter<byte>(),
            (index, _, room) =>
            {
                results[index] = convert(parts[index], room);
                room.ResetWrittenCount();
                return room;
            },
            _ => { }
        );
        return results;
    }

    private sealed record Head(
        [property: JsonPropertyName("model")] string Model,
        [property: JsonPropertyName("fleet")] FleetState Fleet,
        [property: JsonPropertyName("assets")] int Assets,
        [property: JsonPropertyName("version")] int Version = 1
    );

    private sealed record SeriesRun(
        [property: JsonPropertyName("assets")] string[] Assets,
        [property: JsonPropertyName("channels")] string[] Channels,
        [property: JsonPropertyName("newest")] long[] Newest
    );
}
