using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>All that one commit adds to a shard's store. A cluster sends it from the owner to the followers.</summary>
/// <param name="Ids">The number of each change; empty where the store counts them itself.</param>
/// <param name="Settled">No later commit has a change with a number up to this one.</param>
internal sealed record CommitRecord(
    [property: JsonPropertyName("changes")] IReadOnlyList<Change> Changes,
    [property: JsonPropertyName("ids")] IReadOnlyList<long> Ids,
    [property: JsonPropertyName("writes")] IReadOnlyList<StoreWrite> Writes,
    [property: JsonPropertyName("fills_outbox")] bool FillsOutbox,
    [property: JsonPropertyName("settled")] long Settled
)
{
    /// <summary>The journal's entries; empty when there are none.</summary>
    [JsonIgnore]
    public byte[] Page { get; init; } = [];

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static CommitRecord Unpack(ReadOnlySpan<byte> packed)
    {
        var reader = new ByteReader(ChecksumCodec.Decode(packed));
        var record = JsonSerializer.Deserialize<CommitRecord>(reader.ReadSized(), Json.Compact)
            ?? throw new InvalidDataException("a record is empty");
        return record with { Page = reader.ReadSized().ToArray() };
    }

    public byte[] Pack()
    {
        var writer = new ByteWriter();
        writer.WriteSized(JsonSerializer.SerializeToUtf8Bytes(this, Json.Compact));
        writer.WriteSized(Page);
        return ChecksumCodec.Encode(writer.Written, ChecksumCodec.FastQuality);
    }
}
