using System.IO.Compression;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files;

/// <summary>Decompresses a gzip file, and reports damage as bad input.</summary>
internal sealed class GunzipStream(Stream compressed, string fileName) : ReadOnlyStream
{
    private readonly GZipStream _content = new(compressed, CompressionMode.Decompress);

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get; set; }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            return _content.Read(buffer);
        }
        catch (InvalidDataException error)
        {
            throw new BadInputException($"{fileName}: the gzip file is damaged or cut short", error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _content.Dispose();
        base.Dispose(disposing);
    }
}
