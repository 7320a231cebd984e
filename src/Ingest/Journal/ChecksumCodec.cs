using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;

namespace Sparewatch.Ingest.Journal;

/// <summary>Wraps stored bytes with a CRC-32C, so that damage is never read as data, and with Brotli where asked.</summary>
internal static class ChecksumCodec
{
    /// <summary>Nothing that we write comes near this, so a forged length cannot exhaust memory.</summary>
    public const int MaxBytes = 256 << 20;

    public const int Plain = -1,
        Quick = 1,
        Tight = 4;

    private const int HeadBytes = 9;
    private const int WindowBits = 17;

    /// <param name="effort">Brotli's quality, or <see cref="Plain"/>.</param>
    public static byte[] Close(ReadOnlySpan<byte> content, int effort)
    {
        var room = ArrayPool<byte>.Shared.Rent(effort == Plain ? 0 : content.Length);
        var length = 0;
        var packed = effort != Plain && BrotliEncoder.TryCompress(content, room, out length, effort, WindowBits);
        var body = packed ? room.AsSpan(0, length) : content;
        var bytes = new byte[HeadBytes + body.Length];
        bytes[4] = (byte)(packed ? 1 : 0);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(5), content.Length);
        body.CopyTo(bytes.AsSpan(HeadBytes));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes, Checksum(bytes.AsSpan(4)));
        ArrayPool<byte>.Shared.Return(room);
        return bytes;
    }

    /// <param name="room">Where to unpack, if not into a new array.</param>
    public static ReadOnlySpan<byte> Open(ReadOnlySpan<byte> bytes, IBufferWriter<byte>? room = null)
    {
        if (bytes.Length < HeadBytes || BinaryPrimitives.ReadUInt32LittleEndian(bytes) != Checksum(bytes[4..]))
        {
            throw new InvalidDataException("a checksum does not match");
        }

        if (bytes[4] == 0)
        {
            return bytes[HeadBytes..];
        }

        var length = BinaryPrimitives.ReadInt32LittleEndian(bytes[5..]);
        var content =
            length is < 0 or > MaxBytes ? throw new InvalidDataException("a length is out of range")
            : room is null ? GC.AllocateUninitializedArray<byte>(length)
            : room.GetSpan(length)[..length];

        if (BrotliDecoder.TryDecompress(bytes[HeadBytes..], content, out var written) && written == length)
        {
            return content;
        }

        throw new InvalidDataException("compressed data does not unpack");
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        var sum = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            sum = BitOperations.Crc32C(sum, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (var last in bytes)
        {
            sum = BitOperations.Crc32C(sum, last);
        }

        return ~sum;
    }
}
