using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Journal;

/// <summary>Reads and writes a recording as one portable file.</summary>
/// <remarks>
/// The file holds a signature, a version, and frames. A frame is a kind, a length and checksummed bytes. The snapshot's
/// parts come first, then the pages, then an end mark, so that a file that was cut short is never taken for whole.
/// </remarks>
internal sealed class RecordingFile : PagedRecording
{
    public const int FormatVersion = 2;

    private const byte SnapshotPartFrame = 1;
    private const byte PageFrame = 2;
    private const byte EndFrame = 3;
    private const int FrameHeaderBytes = sizeof(byte) + sizeof(int);

    private readonly BinaryReader _file;
    private readonly long _firstPagePosition;

    public RecordingFile(string path)
        : base(path)
    {
        _file = new BinaryReader(File.OpenRead(path));
        try
        {
            CheckHeader(path);
            var parts = new List<byte[]>();
            while (true)
            {
                _firstPagePosition = _file.BaseStream.Position;
                var (kind, content) = ReadFrame();
                if (kind != SnapshotPartFrame)
                {
                    break;
                }

                parts.Add(content);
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
        var isMissing =
            !File.Exists(path) || File.ResolveLinkTarget(path, returnFinalTarget: true) is { Exists: false };
        if (isMissing || new FileInfo(path).Length == 0)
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
        long? maxBytes,
        CancellationToken stop
    )
    {
        using var file = new BinaryWriter(target, System.Text.Encoding.UTF8, leaveOpen: true);
        file.Write(Signature);
        file.Write(FormatVersion);
        var applier = from is null
            ? null
            : ReportingDamage(source.Name, () => new JournalApplier(source.Start, _ => { }));
        using var entries = source.Entries().GetEnumerator();
        var hasEntry = entries.MoveNext();

        // The entries before the range are played, not written, to find the state at its beginning.
        while (hasEntry && applier is not null && !BeginsGroupAtOrAfter(entries.Current, from))
        {
            stop.ThrowIfCancellationRequested();
            applier.Apply(entries.Current);
            hasEntry = entries.MoveNext();
        }

        var start = applier?.TakeSnapshot() ?? source.Start;
        foreach (var part in start.Parts)
        {
            WriteFrame(file, SnapshotPartFrame, part);
        }

        var page = new JournalPage();
        var samples = 0L;
        DateTime? firstClock = null;
        DateTime? lastClock = null;
        while (hasEntry && !BeginsGroupAfter(entries.Current, to))
        {
            var entry = entries.Current;
            page.Add(entry);
            switch (entry.Kind)
            {
                case EntryKind.Sample:
                    samples++;
                    break;
                case EntryKind.Clock:
                    firstClock ??= entry.Time;
                    lastClock = entry.Time;
                    break;
                case EntryKind.Tick when page.IsFull:
                    stop.ThrowIfCancellationRequested();
                    WriteFrame(file, PageFrame, page.PackAndClear(ChecksumCodec.CompactQuality));
                    RefuseIfLarger(target, maxBytes);
                    break;
            }

            hasEntry = entries.MoveNext();
        }

        WriteFrame(file, PageFrame, page.PackAndClear(ChecksumCodec.CompactQuality));
        WriteFrame(file, EndFrame, []);
        RefuseIfLarger(target, maxBytes);
        return (samples, firstClock, lastClock);
    }

    public override void Dispose() => _file.Dispose();

    protected override IEnumerable<(byte[] Page, long GroupsToSkip)> Pages()
    {
        var position = _firstPagePosition;
        while (true)
        {
            _file.BaseStream.Position = position;
            var (kind, content) = ReadFrame();
            position = _file.BaseStream.Position;
            if (kind == EndFrame)
            {
                yield break;
            }

            if (kind != PageFrame)
            {
                throw new InvalidDataException("a frame is out of place");
            }

            yield return (content, 0);
            Progress = position / (double)_file.BaseStream.Length;
        }
    }

    /// <summary>The time that an entry sets the clock to, or null for any other kind of entry.</summary>
    // A range is cut only between groups, and each group begins with a clock entry.
    private static bool BeginsGroupAtOrAfter(in JournalEntry entry, DateTime? time) =>
        entry.Kind == EntryKind.Clock && time is not null && entry.Time >= time;

    private static bool BeginsGroupAfter(in JournalEntry entry, DateTime? time) =>
        entry.Kind == EntryKind.Clock && time is not null && entry.Time > time;

    private static void RefuseIfLarger(Stream target, long? maxBytes)
    {
        if (maxBytes is not null && target.Position > maxBytes)
        {
            throw new BadInputException(
                $"This recording would be larger than {maxBytes >> 20} MiB. "
                    + "Choose a shorter range, or use 'sparewatch export'."
            );
        }
    }

    private static void WriteFrame(BinaryWriter file, byte kind, byte[] content)
    {
        file.Write(kind);
        file.Write(content.Length);
        file.Write(content);
    }

    private void CheckHeader(string path)
    {
        if (!_file.ReadBytes(Signature.Length).AsSpan().SequenceEqual(Signature))
        {
            throw new BadInputException($"{path} is not a Sparewatch recording");
        }

        var version = _file.ReadInt32();
        if (version > FormatVersion)
        {
            throw new BadInputException(
                $"{path} has format version {version}, and this Sparewatch reads up to {FormatVersion}; upgrade it"
            );
        }
    }

    private (byte Kind, byte[] Content) ReadFrame()
    {
        var bytesAfterHeader = _file.BaseStream.Length - _file.BaseStream.Position - FrameHeaderBytes;
        if (bytesAfterHeader >= 0)
        {
            var kind = _file.ReadByte();
            var length = _file.ReadInt32();
            if (length >= 0 && length <= bytesAfterHeader)
            {
                return (kind, _file.ReadBytes(length));
            }
        }

        throw new InvalidDataException("it ends before its end mark, as if cut short");
    }
}
