using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;

namespace Sparewatch.Ingest.Journal;

/// <summary>Wraps stored bytes with a checksum, so that damage is never read as data, and can compress them.</summary>
/// <remarks>
/// The header holds a CRC-32C of all that follows it (4 bytes), a flag that says whether the body is compressed with
/// Brotli (1 byte) and the length of the original content (4 bytes).
/// </remarks>
internal static class ChecksumCodec
{
    /// <summary>Nothing that we write comes near this, so a forged length cannot exhaust memory.</summary>
    public const int MaxBytes = 256 << 20;

    /// <summary>The quality that stands for no compression.</summary>
    public const int Uncompressed = -1;

    /// <summary>The Brotli quality for snapshots, which are large and mostly replaced by the next.</summary>
    public const int FastQuality = 1;

    /// <summary>The Brotli quality for pages, which are kept.</summary>
    public const int CompactQuality = 4;

    public const int HeaderBytes = 9;

    private const int FlagOffset = 4;
    private const int LengthOffset = 5;

    /// <summary>Brotli's window, 128 kB. The size was only tuned.</summary>
    private const int WindowBits = 17;

    /// <param name="quality">Brotli's quality, or <see cref="Uncompressed"/>.</param>
    public static byte[] Encode(ReadOnlySpan<byte> content, int quality)
    {
        if (quality == Uncompressed)
        {
            return WithHeader(content, content.Length, isCompressed: false);
        }

        // Content that compression would make larger does not fit the buffer, and is stored as it is.
        var buffer = ArrayPool<byte>.Shared.Rent(content.Length);
        var isCompressed = BrotliEncoder.TryCompress(content, buffer, out var length, quality, WindowBits);
        var body = isCompressed ? buffer.AsSpan(0, length) : content;
        var bytes = WithHeader(body, content.Length, isCompressed);
        ArrayPool<byte>.Shared.Return(buffer);
        return bytes;
    }

    /// <summary>Encodes without compression, into bytes that are <see cref="HeaderBytes"/> longer.</summary>
    public static void EncodeInto(ReadOnlySpan<byte> content, Span<byte> bytes) =>
        WriteWithHeader(content, content.Length, isCompressed: false, bytes);

    /// <param name="buffer">Where to decompress. Without one, a new array is made.</param>
    public static ReadOnlySpan<byte> Decode(ReadOnlySpan<byte> bytes, IBufferWriter<byte>? buffer = null)
    {
        var isIntact =
            bytes.Length >= HeaderBytes
            && BinaryPrimitives.ReadUInt32LittleEndian(bytes) == Checksum(bytes[FlagOffset..]);
        if (!isIntact)
        {
            throw new InvalidDataException("a checksum does not match");
        }

        var body = bytes[HeaderBytes..];
        var isCompressed = bytes[FlagOffset] != 0;
        if (!isCompressed)
        {
            return body;
        }

        var length = BinaryPrimitives.ReadInt32LittleEndian(bytes[LengthOffset..]);
        if (length is < 0 or > MaxBytes)
        {
            throw new InvalidDataException("a length is out of range");
        }

        var content = buffer is null ? GC.AllocateUninitializedArray<byte>(length) : buffer.GetSpan(length)[..length];
        if (!BrotliDecoder.TryDecompress(body, content, out var written) || written != length)
        {
            throw new InvalidDataException("compressed data does not unpack");
        }

        return content;
    }

    private static byte[] WithHeader(ReadOnlySpan<byte> body, int contentLength, bool isCompressed)
    {
        var bytes = new byte[HeaderBytes + body.Length];
        WriteWithHeader(body, contentLength, isCompressed, bytes);
        return bytes;
    }

    private static void WriteWithHeader(ReadOnlySpan<byte> body, int contentLength, bool isCompressed, Span<byte> bytes)
    {
        bytes[FlagOffset] = (byte)(isCompressed ? 1 : 0);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[LengthOffset..], contentLength);
        body.CopyTo(bytes[HeaderBytes..]);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes, Checksum(bytes[FlagOffset..]));
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        var sum = uint.MaxValue;
        while (bytes.Length >= sizeof(ulong))
        {
            sum = BitOperations.Crc32C(sum, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
            bytes = bytes[sizeof(ulong)..];
        }

        foreach (var remaining in bytes)
        {
            sum = BitOperations.Crc32C(sum, remaining);
        }

        return ~sum;
    }
}
