using System.IO.Compression;
using System.IO.Hashing;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>Unpacks the members of one zip archive, and of the archives in it, within one limit.</summary>
/// <remarks>It counts the bytes that come out, since the sizes that an archive states may be false.</remarks>
internal sealed class ZipUnpacker(long archiveBytes)
{
    /// <summary>Bounds the temporary disk space and the work.</summary>
    private const long MaxBytes = 16L << 30;

    // Telemetry seldom shrinks more than 50 times. A small archive may hold anything, since it does little harm.
    private const int MaxCompressionRatio = 200;
    private const long MaxUncheckedBytes = 16 << 20;

    private const int BufferBytes = 1 << 16;

    private readonly long _maxBytes = Math.Clamp(MaxCompressionRatio * archiveBytes, MaxUncheckedBytes, MaxBytes);
    private long _unpackedBytes;

    /// <summary>Whether this is what ZipArchive throws for a damaged archive.</summary>
    public static bool IsDamage(Exception error) =>
        error is InvalidDataException or EndOfStreamException or ArgumentException or NotSupportedException;

    /// <returns>A temporary file with the member's content. A gzipped member is unpacked too.</returns>
    public FileStream Unpack(ZipArchiveEntry member, string name)
    {
        var content = Extract(member, name);
        while (InputFile.IsGzipped(content))
        {
            using var packed = content;
            packed.Position = 0;
            using var gzip = new GunzipStream(packed, name);

            // A gzip file can hold itself, so each layer counts for at least a buffer.
            _unpackedBytes += BufferBytes;
            content = CopyToDisk(gzip, name, checksum: null);
        }

        return content;
    }

    private FileStream Extract(ZipArchiveEntry member, string name)
    {
        if (member.IsEncrypted)
        {
            throw new BadInputException($"{name}: this member needs a password; unpack the archive first");
        }

        try
        {
            using var source = member.Open();
            return CopyToDisk(source, name, member.Crc32);
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new BadInputException(
                $"{name}: this member is damaged, or is packed by a method other than Deflate "
                    + $"({Excerpt.Of(error.Message)})",
                error
            );
        }
    }

    /// <param name="checksum">ZipArchive does not check it, and would pass on a changed digit.</param>
    private FileStream CopyToDisk(Stream source, string name, uint? checksum)
    {
        var copy = TemporaryFile.Create();
        try
        {
            var crc = new Crc32();
            var buffer = new byte[BufferBytes];
            for (var count = source.Read(buffer); count > 0; count = source.Read(buffer))
            {
                CountAgainstLimit(count, name);
                crc.Append(buffer.AsSpan(0, count));
                copy.Write(buffer, 0, count);
            }

            if (checksum is not null && checksum != crc.GetCurrentHashAsUInt32())
            {
                throw new BadInputException($"{name}: this member is damaged: its checksum is wrong");
            }

            copy.Flush();
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    private void CountAgainstLimit(int bytes, string name)
    {
        _unpackedBytes += bytes;
        if (_unpackedBytes > _maxBytes)
        {
            var limit = _maxBytes == MaxBytes ? $"{MaxBytes >> 30} GB" : $"{MaxCompressionRatio} times its size";
            throw new BadInputException(
                $"{name}: the archive unpacks to more than the limit of {limit}; if you trust it, unpack it first"
            );
        }
    }
}
