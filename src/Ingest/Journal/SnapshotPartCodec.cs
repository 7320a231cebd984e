using System.Buffers;
using System.Buffers.Binary;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Journal;

/// <summary>Packs and unpacks the parts of a snapshot. It reuses its buffers, so only one thread may use it.</summary>
/// <remarks>
/// A part's checksummed content is the byte <see cref="BinsFirstLayout"/>, the bins of its trends, its JSON (checksummed
/// and compressed), and the length of that. Content that starts with any other byte is the earlier layout: JSON alone.
/// </remarks>
internal sealed class SnapshotPartCodec
{
    private const byte BinsFirstLayout = 1;

    private static readonly JsonSerializerOptions Options = new(Json.Stored)
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver().WithAddedModifier(StoreBinsApart),
    };

    private readonly ArrayBufferWriter<byte> _json = new();
    private readonly ArrayBufferWriter<byte> _content = new();

    /// <returns>The part, in an array of the shared <see cref="ArrayPool{T}"/> that the caller may return.</returns>
    public ArraySegment<byte> Pack(object state)
    {
        _json.ResetWrittenCount();
        _content.ResetWrittenCount();
        _content.Write([BinsFirstLayout]);
        using (BinsConverter.WriteTo(_content))
        {
            using var json = new Utf8JsonWriter(_json, new() { Encoder = Options.Encoder, SkipValidation = true });
            JsonSerializer.Serialize(json, state, state.GetType(), Options);
        }

        var packedJson = ChecksumCodec.Encode(_json.WrittenSpan, ChecksumCodec.FastQuality);
        _content.Write(packedJson);
        BinaryPrimitives.WriteInt32LittleEndian(_content.GetSpan(sizeof(int)), packedJson.Length);
        _content.Advance(sizeof(int));

        var length = ChecksumCodec.HeaderBytes + _content.WrittenCount;
        var part = new ArraySegment<byte>(ArrayPool<byte>.Shared.Rent(length), 0, length);
        ChecksumCodec.EncodeInto(_content.WrittenSpan, part);
        return part;
    }

    public T Unpack<T>(ReadOnlyMemory<byte> part)
    {
        var content = ChecksumCodec.Decode(part.Span, _json);
        if (content is not [BinsFirstLayout, ..])
        {
            return Parse<T>(content, Json.Stored);
        }

        var jsonEnd = content.Length - sizeof(int);
        var jsonLength = jsonEnd > 0 ? BinaryPrimitives.ReadInt32LittleEndian(content[jsonEnd..]) : -1;
        if (jsonLength < 0 || jsonLength >= jsonEnd)
        {
            throw new InvalidDataException("a length is out of range");
        }

        var json = ChecksumCodec.Decode(content[(jsonEnd - jsonLength)..jsonEnd], _json);
        using (BinsConverter.ReadFrom(part[ChecksumCodec.HeaderBytes..]))
        {
            return Parse<T>(json, Options);
        }
    }

    private static T Parse<T>(ReadOnlySpan<byte> json, JsonSerializerOptions options) =>
        JsonSerializer.Deserialize<T>(json, options) ?? throw new InvalidDataException("a snapshot is empty");

    private static void StoreBinsApart(JsonTypeInfo type)
    {
        foreach (var property in type.Properties.Where(property => property.PropertyType == typeof(List<SeriesBin>)))
        {
            property.CustomConverter = new BinsConverter();
        }
    }
}
