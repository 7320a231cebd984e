using System.Text.Json.Serialization;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Cluster;

/// <summary>What one node asks of another. The numbers are sent.</summary>
internal enum RequestKind
{
    /// <summary>Only asks whether a node has this name.</summary>
    Ping = 0,

    /// <summary>The body is packed <see cref="InputBatch"/>es.</summary>
    Input = 1,

    /// <summary>The body is an <see cref="EntryPayload"/>: a command or a model.</summary>
    Execute = 2,
}

/// <summary>One piece of a request to a shard's owner. Most requests have one piece.</summary>
/// <param name="Id">The same for every piece and every repeat, so that a request is carried out once.</param>
internal sealed record NodeRequest(Guid Id, RequestKind Kind, int Shard, int Piece, int Pieces, byte[] Body)
{
    private const int FormatVersion = 1;

    /// <exception cref="InvalidDataException">The bytes are damaged, or of a newer format.</exception>
    public static NodeRequest Unpack(ReadOnlySpan<byte> packed)
    {
        var reader = new ByteReader(ChecksumCodec.Decode(packed));
        if (reader.ReadCount() > FormatVersion)
        {
            throw new InvalidDataException("the request has a newer format than the shard's owner reads");
        }

        return new NodeRequest(
            Id: new Guid(reader.ReadSized()),
            Kind: (RequestKind)reader.ReadCount(),
            Shard: (int)reader.ReadCount(),
            Piece: (int)reader.ReadCount(),
            Pieces: (int)reader.ReadCount(),
            Body: reader.ReadSized().ToArray()
        );
    }

    public byte[] Pack()
    {
        var writer = new ByteWriter();
        writer.WriteCount(FormatVersion);
        writer.WriteSized(Id.ToByteArray());
        writer.WriteCount((ulong)Kind);
        writer.WriteCount((ulong)Shard);
        writer.WriteCount((ulong)Piece);
        writer.WriteCount((ulong)Pieces);
        writer.WriteSized(Body);
        return ChecksumCodec.Encode(writer.Written, ChecksumCodec.Uncompressed);
    }
}

/// <summary>An owner's answer to a <see cref="NodeRequest"/>.</summary>
/// <param name="Position">A place in the shard's stream by which the request's effect is stored.</param>
/// <param name="Refusal">Why a command was refused.</param>
/// <param name="Fault">Why the request could not be stored.</param>
internal sealed record NodeReply(
    [property: JsonPropertyName("position")] long Position = 0,
    [property: JsonPropertyName("refusal")] string? Refusal = null,
    [property: JsonPropertyName("not_found")] bool NotFound = false,
    [property: JsonPropertyName("fault")] string? Fault = null
);
