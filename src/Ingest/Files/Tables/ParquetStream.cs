using System.Runtime.CompilerServices;
using Parquet.Meta;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Gives Parquet.Net the bytes of a file, and keeps it to the part that has been checked.</summary>
/// <remarks>
/// Parquet.Net 6.1 never returns from a header that runs past the end of its stream, and recurses as deeply as a header
/// asks. This stream throws in both cases. The library's header parsers are internal, and are called here so that each
/// header is checked exactly as the library will then read it.
/// </remarks>
internal sealed class ParquetStream(Stream file) : ReadOnlyStream
{
    private const string ThriftReader = "Parquet.Meta.Proto.ThriftCompactProtocolReader, Parquet";

    private long _end = file.Length;
    private (long From, long To)? _skipped;

    public override bool CanSeek => true;

    public override long Length => file.Length;

    public override long Position
    {
        get => file.Position;
        set => file.Position = _skipped is var (from, to) && value == from ? to : value;
    }

    /// <summary>Ends the stream at a position, and makes a seek to the skipped part land after it.</summary>
    public void Confine(long end, (long From, long To)? skipped = null)
    {
        _end = end;
        _skipped = skipped;
    }

    public FileMetaData ReadFooter() => ParseFooter(owner: null, NewThriftReader(this));

    public PageHeader ReadPageHeader() => ParsePageHeader(owner: null, NewThriftReader(this));

    public override int ReadByte()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        Span<byte> one = stackalloc byte[1];
        return Read(one) == 1 ? one[0] : throw new InvalidDataException("a header runs past its end");
    }

    public override int Read(Span<byte> buffer) =>
        file.Read(buffer[..(int)Math.Clamp(_end - Position, 0, buffer.Length)]);

    // Reading finishes at once, so the library's tasks are complete when it returns them.
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(ThriftReader)]
    private static extern object NewThriftReader(Stream input);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "Read")]
    private static extern FileMetaData ParseFooter(
        FileMetaData? owner,
        [UnsafeAccessorType(ThriftReader)] object reader
    );

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "Read")]
    private static extern PageHeader ParsePageHeader(
        PageHeader? owner,
        [UnsafeAccessorType(ThriftReader)] object reader
    );
}
