using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Journal;

/// <summary>
/// The portable recording: a signature, a version, and frames of a kind, a length and sealed bytes.
/// The snapshot's parts come first, then the pages, then an end mark, so that a file that was cut short is never taken for whole.
/// </summary>
internal sealed class RecordingFile : Recording
{
    public const int FormatVersion = 2;

    private const byte PartFrame = 1,
        PageFrame = 2,
        EndFrame = 3;

    private readonly BinaryReader _file;
    private readonly long _firstPage;

    public RecordingFile(string path)
        : base(path)
    {
        _file = new BinaryReader(File.OpenRead(path));
        try
        {
            if (!_file.ReadBytes(Signature.Length).AsSpan().SequenceEqual(Signature))
            {
                throw new BadInputException($"{path} is not a Sparewatch recording");
            }

            if (_file.ReadInt32() is > FormatVersion and var version)
            {
                throw new BadInputException(
                    $"{path} has format version {version}, and this Sparewatch reads up to {FormatVersion}; upgrade it"
                );
            }

            var parts = new List<byte[]>();
            for (
                _firstPage = _file.BaseStream.Position;
                ReadFrame() is (PartFrame, var part);
                _firstPage = _file.BaseStream.Position
            )
            {
                parts.Add(part);
            }

            Start = new Snapshot(parts);
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public override Snapshot Start { get; }

    private static ReadOnlySpan<byte> Signature => "Sparewatch recording\r\n\u001a\n"u8;

    /// <summary>Whether the file begins as a recording does. A pipe has no length, and is left unread.</summary>
    public static bool HasSignature(string path)
    {
        if (
            !File.Exists(path)
            || File.ResolveLinkTarget(path, returnFinalTarget: true) is { Exists: false }
            || new FileInfo(path).Length == 0
        )
        {
            return false;
        }

        using var file = File.OpenRead(path);
        Span<byte> start = stackalloc byte[Signature.Length];
        return file.CanSeek
            && file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) == start.Length
            && start.SequenceEqual(Signature);
    }

    /// <summary>Writes the part of a recording whose clock lies in a range, with the state at its beginning.</summary>
    /// <returns>The number of samples written, and the first and last clock.</returns>
    public static (long Samples, DateTime? From, DateTime? To) Write(
        Recording source,
        DateTime? from,
        DateTime? to,
        Stream target,
        CancellationToken stop
    )
    {
        using var file = new BinaryWriter(target, System.Text.Encoding.UTF8, leaveOpen: true);
        void WriteFrame(byte kind, byte[] content)
        {
            file.Write(kind);
            file.Write(content.Length);
            file.Write(content);
        }

        file.Write(Signature);
        file.Write(FormatVersion);
        var player = from is null ? null : Guard(source.Name, () => new JournalApplier(source.Start, _ => { }));
        using var entries = source.Entries().GetEnumerator();
        var more = entries.MoveNext();
        for (
            ;
            more && player is not null && !(entries.Current.Kind == EntryKind.Clock && entries.Current.Time >= from);
            more = entries.MoveNext()
        )
        {
            stop.ThrowIfCancellationRequested();
            player.Play(entries.Current);
        }

        foreach (var part in (player?.Snapshot() ?? source.Start).Parts)
        {
            WriteFrame(PartFrame, part);
        }

        var page = new JournalPage();
        var samples = 0L;
        var first = (DateTime?)null;
        var last = (DateTime?)null;
        for (
            ;
            more && !(entries.Current.Kind == EntryKind.Clock && entries.Current.Time > to);
            more = entries.MoveNext()
        )
        {
            var entry = entries.Current;
            page.Add(entry);
            samples += entry.Kind == EntryKind.Sample ? 1 : 0;
            (first, last) = entry.Kind == EntryKind.Clock ? (first ?? entry.Time, entry.Time) : (first, last);
            if (entry.Kind == EntryKind.Tick && page.IsFull)
            {
                stop.ThrowIfCancellationRequested();
                WriteFrame(PageFrame, page.Turn(ChecksumCodec.Tight));
            }
        }

        WriteFrame(PageFrame, page.Turn(ChecksumCodec.Tight));
        WriteFrame(EndFrame, []);
        return (samples, first, last);
    }

    public override void Dispose() => _file.Dispose();

    protected override IEnumerable<(byte[] Page, long Before)> Pages()
    {
        for (var position = _firstPage; ; Progress = position / (double)_file.BaseStream.Length)
        {
            _file.BaseStream.Position = position;
            var (kind, content) = ReadFrame();
            position = _file.BaseStream.Position;
            if (kind == EndFrame)
            {
                yield break;
            }

            yield return kind == PageFrame ? (content, 0) : throw new InvalidDataException("a frame is out of place");
        }
    }

    private (byte Kind, byte[] Content) ReadFrame()
    {
        var left = _file.BaseStream.Length - _file.BaseStream.Position - 5;
        var (kind, length) = left >= 0 ? (_file.ReadByte(), _file.ReadInt32()) : (EndFrame, -1);

        if (length >= 0 && length <= left)
        {
            return (kind, _file.ReadBytes(length));
        }

        throw new InvalidDataException("it ends before its end mark, as if cut short");
    }
}
