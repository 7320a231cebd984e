using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Cluster;

/// <summary>What a record in a shard's stream says. The numbers are stored.</summary>
internal enum RecordKind
{
    /// <summary>The node owns the shard from here on. The body is random, so that no two claims are alike.</summary>
    Claim = 0,

    /// <summary>The owner is alive, and has nothing to store.</summary>
    Heartbeat = 1,

    /// <summary>A piece of a commit that is too large for one record. A claim voids the pieces before it.</summary>
    Part = 2,

    /// <summary>A commit, or its last piece.</summary>
    Commit = 3,

    /// <summary>The owner gives the shard up. The body names the node that should take it, or is empty for any.</summary>
    Release = 4,
}

/// <summary>One message in a shard's stream. It carries a version and a checksum.</summary>
/// <param name="Node">The node that appended it.</param>
internal sealed record StreamRecord(RecordKind Kind, string Node, byte[] Body)
{
    private const int FormatVersion = 1;

    /// <summary>In a heartbeat, a number at or below which no later change will lie.</summary>
    public long Settled { get; init; }

    /// <summary>In a commit, the place of the commit before. It shows a follower that both have one history.</summary>
    public long PreviousCommit { get; init; }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static StreamRecord Unpack(ReadOnlySpan<byte> packed)
    {
        var reader = new ByteReader(ChecksumCodec.Decode(packed));
        var version = reader.ReadCount();
        var kind = (RecordKind)reader.ReadCount();
        if (version > FormatVersion || !Enum.IsDefined(kind))
        {
            throw new BadInputException("Another node writes a newer format than this Sparewatch reads; upgrade it.");
        }

        var node = Encoding.UTF8.GetString(reader.ReadSized());
        var settled = (long)reader.ReadCount();
        var previousCommit = (long)reader.ReadCount();
        var body = reader.ReadSized().ToArray();
        return new StreamRecord(kind, node, body) { Settled = settled, PreviousCommit = previousCommit };
    }

    public byte[] Pack()
    {
        var writer = new ByteWriter();
        writer.WriteCount(FormatVersion);
        writer.WriteCount((ulong)Kind);
        writer.WriteSized(Encoding.UTF8.GetBytes(Node));
        writer.WriteCount((ulong)Settled);
        writer.WriteCount((ulong)PreviousCommit);
        writer.WriteSized(Body);
        return ChecksumCodec.Encode(writer.Written, ChecksumCodec.Uncompressed);
    }
}
