using System.Text;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files;

/// <summary>An input file, unzipped and decoded, that several readers can read from its start at once.</summary>
/// <remarks>
/// A second reader looks ahead to resolve an ambiguous date or number. A pipe can be read only once, so it is first
/// copied to disk.
/// </remarks>
internal sealed class InputFile : IDisposable
{
    /// <summary>The format and the encoding are detected from this much of the file's start.</summary>
    private const int HeadBytes = 1 << 18;

    /// <summary>A workbook is compressed already, so one that gzip shrank more than this is not a real one.</summary>
    private const int MaxWorkbookCompressionRatio = 50;

    // A file is taken for binary when its start holds more control bytes than this. It is a rule of thumb.
    private const int BinaryCheckBytes = 1000;
    private const int MaxControlBytes = 2;

    private const int BufferBytes = 1 << 16;
    private const int MaxPathCharacters = 1000;
    private const int MaxWarnings = 100;
    private const int CellsBetweenReports = 1 << 14;

    private readonly FileStream _file;
    private readonly long _length;
    private readonly bool _isGzipped;
    private readonly byte[] _head;
    private readonly HashSet<string> _warned = [];
    private View? _lastReadView;
    private int _cellsSinceReport;

    private InputFile(string name, FileStream file, ReadOptions options)
    {
        Name = name;
        _file = file;
        _length = file.Length;
        Options = options;
        _isGzipped = IsGzipped(file);
        using var content = OpenBytes();
        _head = new byte[HeadBytes];
        var headLength = content.ReadAtLeast(_head, HeadBytes, throwOnEndOfStream: false);
        Array.Resize(ref _head, headLength);
    }

    public string Name { get; }

    public ReadOptions Options { get; }

    /// <summary>How many bytes the file has as it is stored.</summary>
    public long Length => _length;

    /// <summary>Whether the file starts like a zip archive, with members or empty. An xlsx file is one too.</summary>
    public bool IsZip => _head is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..];

    /// <summary>Whether the file starts with Parquet's signature, and is not text with a heading like it.</summary>
    public bool IsParquet => (_head.StartsWith("PAR1"u8) || _head.StartsWith("PARE"u8)) && _head.Contains((byte)0);

    /// <summary>Whether the file starts like a zip archive (xlsx) or an OLE compound file (xls).</summary>
    public bool IsWorkbook => _head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>
    /// Receives, now and then, the share of the file that has been read. It may throw to stop the reading.
    /// </summary>
    public Action<double>? Progress { get; set; }

    /// <param name="path">A file, or <c>-</c> for standard input.</param>
    public static InputFile Open(string path, ReadOptions options)
    {
        var isStandardInput = path == "-";
        var name = isStandardInput ? "standard input" : DisplayText.Printable(path, MaxPathCharacters);
        var source = isStandardInput ? options.StandardInput() : OpenPath(path);
        var file = source is FileStream { CanSeek: true, Length: > 0 } seekable
            ? seekable
            : CopyToDisk(source, maxBytes: long.MaxValue)!;
        return Open(file, name, options);
    }

    /// <summary>Takes over a file that is open already.</summary>
    public static InputFile Open(FileStream file, string name, ReadOptions options)
    {
        var opened = TakeOwnership(file, name, options);
        if (!opened._isGzipped || !(opened.IsWorkbook || opened.IsZip || opened.IsParquet))
        {
            return opened;
        }

        // These formats are read out of order, which a gzip stream does not allow.
        using (opened)
        {
            var unzipped = CopyToDisk(opened.OpenBytes(), MaxWorkbookCompressionRatio * opened._length)
                ?? throw new BadInputException($"{name}: unpack this gzip file first");
            return TakeOwnership(unzipped, name, options);
        }
    }

    public static bool IsGzipped(FileStream file)
    {
        Span<byte> magic = stackalloc byte[2];
        var magicLength = RandomAccess.Read(file.SafeFileHandle, magic, fileOffset: 0);
        return magic[..magicLength] is [0x1F, 0x8B];
    }

    /// <summary>Opens a file even while a spreadsheet or a logger holds it.</summary>
    public static FileStream OpenPath(string path)
    {
        if (!File.Exists(path))
        {
            var cause = Directory.Exists(path) ? "this is a folder, not a file" : "no such file";
            throw new BadInputException($"{DisplayText.Printable(path, MaxPathCharacters)}: {cause}");
        }

        return new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0
        );
    }

    /// <summary>Passes an assumption on to the user, once for this file.</summary>
    public void Warn(string message)
    {
        if (_warned.Count < MaxWarnings && _warned.Add(message))
        {
            Options.Warn?.Invoke($"{Name}: {message}");
        }
    }

    /// <summary>Counts a row that any reader has read, and reports progress now and then.</summary>
    public void CountRow(int cells)
    {
        _cellsSinceReport += 1 + cells;
        if (_cellsSinceReport > CellsBetweenReports)
        {
            _cellsSinceReport = 0;
            var position = _lastReadView?.Position ?? 0;
            Progress?.Invoke(Math.Min(1, position / (double)_length));
        }
    }

    public Stream OpenBytes()
    {
        var view = new View(this);
        return _isGzipped ? new GunzipStream(view, Name) : view;
    }

    public TextReader OpenText()
    {
        var encoding = TextDecoding.DetectUnicode(_head) ?? Options.Encoding ?? AssumeEncoding();
        var reader = new StreamReader(OpenBytes(), encoding, detectEncodingFromByteOrderMarks: false, BufferBytes);
        while (reader.Peek() == '\uFEFF')
        {
            reader.Read();
        }

        return reader;
    }

    public void Dispose() => _file.Dispose();

    /// <summary>Returns the encoding of a file that shows none, unless its start rules that encoding out.</summary>
    private Encoding AssumeEncoding()
    {
        var controlBytes = _head.Take(BinaryCheckBytes).Count(value => value < '\t');
        if (controlBytes > MaxControlBytes)
        {
            throw new BadInputException(
                $"{Name}: this is not a text file or a workbook; export it as CSV, JSON Lines or xlsx"
            );
        }

        // The head may end in the middle of a character, so only its whole lines are checked.
        var wholeLinesLength = _head.Length < HeadBytes ? _head.Length : _head.AsSpan().LastIndexOf((byte)'\n') + 1;
        if (TextDecoding.FirstLineOfAnotherScript(_head.AsSpan(0, wholeLinesLength)) is { } line)
        {
            throw new BadInputException(
                $"{Name}:{line}: the text is in a code page that the file does not name; "
                    + "set --encoding, such as windows-1251"
            );
        }

        return TextDecoding.Utf8OrWestern(() =>
            Warn("the text is not UTF-8 and is read as windows-1252; if names look wrong, set --encoding")
        );
    }

    /// <summary>Wraps the stream, and closes it if that fails.</summary>
    private static InputFile TakeOwnership(FileStream file, string name, ReadOptions options)
    {
        try
        {
            return new InputFile(name, file, options);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <returns>Null when there is more than <paramref name="maxBytes"/>.</returns>
    private static FileStream? CopyToDisk(Stream source, long maxBytes)
    {
        using (source)
        {
            var copy = TemporaryFile.Create();
            var buffer = new byte[BufferBytes];
            while (true)
            {
                var count = source.Read(buffer);
                if (count == 0)
                {
                    copy.Flush();
                    return copy;
                }

                copy.Write(buffer, 0, count);
                if (copy.Position > maxBytes)
                {
                    copy.Dispose();
                    return null;
                }
            }
        }
    }

    /// <summary>Reads the file's bytes from a position of its own.</summary>
    private sealed class View(InputFile owner) : ReadOnlyStream
    {
        public override bool CanSeek => true;

        public override long Length => owner._length;

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            var wanted = (int)Math.Clamp(Length - Position, 0, buffer.Length);
            var count = RandomAccess.Read(owner._file.SafeFileHandle, buffer[..wanted], Position);
            Position += count;
            owner._lastReadView = this;
            return count;
        }
    }
}
