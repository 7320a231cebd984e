using System.IO.Compression;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files;

/// <summary>
/// A file's content, unzipped and decoded, which can be read from its start any number of times at once.
/// Settling an ambiguity needs that, so a pipe is first copied to disk.
/// </summary>
internal sealed class InputFile : IDisposable
{
    private const int HeadBytes = 1 << 18,
        MaxWorkbookInflation = 50;

    private readonly FileStream _file;
    private readonly long _length;
    private readonly bool _zipped;
    private readonly byte[] _head;
    private readonly HashSet<string> _warned = [];
    private View? _newest;
    private int _cells;

    private InputFile(string name, FileStream file, ReadOptions options)
    {
        Name = name;
        _file = file;
        _length = file.Length;
        Options = options;
        Span<byte> magic = stackalloc byte[2];
        _zipped = RandomAccess.Read(file.SafeFileHandle, magic, 0) == 2 && magic is [0x1F, 0x8B];
        using var content = OpenBytes();
        _head = new byte[HeadBytes];
        Array.Resize(ref _head, content.ReadAtLeast(_head, HeadBytes, throwOnEndOfStream: false));
    }

    public string Name { get; }

    public ReadOptions Options { get; }

    public bool IsWorkbook => _head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Told now and then the share of the file that has been read. It may throw to stop the reading.</summary>
    public Action<double>? Progress { get; set; }

    public static InputFile Open(string path, ReadOptions options)
    {
        var source = path == "-" ? options.StandardInput() : OpenPath(path);
        var file = source is FileStream { CanSeek: true, Length: > 0 } seekable
            ? seekable
            : CopyToDisk(source, long.MaxValue)!;
        var opened = Over(file, path == "-" ? "standard input" : DisplayText.Printable(path, 1000), options);
        if (opened is not { _zipped: true, IsWorkbook: true })
        {
            return opened;
        }

        // A workbook is read out of order. It is compressed already, so one that gzip shrank much is no real one.
        using (opened)
        {
            return Over(
                CopyToDisk(opened.OpenBytes(), MaxWorkbookInflation * opened._length)
                    ?? throw new BadInputException($"{opened.Name}: unpack this workbook first"),
                opened.Name,
                options
            );
        }
    }

    /// <summary>Opens a file even while a spreadsheet or a logger holds it.</summary>
    public static FileStream OpenPath(string path)
    {
        if (!File.Exists(path))
        {
            throw new BadInputException(
                $"{DisplayText.Printable(path, 1000)}: {(Directory.Exists(path) ? "this is a folder, not a file" : "no such file")}"
            );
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
        if (_warned.Count < 100 && _warned.Add(message))
        {
            Options.Warn?.Invoke($"{Name}: {message}");
        }
    }

    /// <summary>Counts a row, on the first pass through the file or any other.</summary>
    public void Tick(int cells)
    {
        if ((_cells += 1 + cells) > 1 << 14)
        {
            _cells = 0;
            Progress?.Invoke(Math.Min(1, (_newest?.Position ?? 0) / (double)_length));
        }
    }

    public Stream OpenBytes()
    {
        var view = new View(this);
        return _zipped ? new Unzipped(view, Name) : view;
    }

    public TextReader OpenText()
    {
        var encoding = TextDecoding.Shown(_head) ?? Options.Encoding;
        if (encoding is null)
        {
            if (_head.Take(1000).Count(value => value < '\t') > 2)
            {
                throw new BadInputException(
                    $"{Name}: this is not a text file or a workbook; export it as CSV, JSON Lines or xlsx"
                );
            }

            var whole = _head.Length < HeadBytes ? _head.Length : _head.AsSpan().LastIndexOf((byte)'\n') + 1;
            if (TextDecoding.FirstLineOfAnotherScript(_head.AsSpan(0, whole)) is { } line)
            {
                throw new BadInputException(
                    $"{Name}:{line}: the text is in a code page that the file does not name; set --encoding, such as windows-1251"
                );
            }

            encoding = TextDecoding.Utf8OrWestern(() =>
                Warn("the text is not UTF-8 and is read as windows-1252; if names look wrong, set --encoding")
            );
        }

        var reader = new StreamReader(OpenBytes(), encoding, detectEncodingFromByteOrderMarks: false, 1 << 16);
        while (reader.Peek() == '\uFEFF')
        {
            reader.Read();
        }

        return reader;
    }

    public void Dispose() => _file.Dispose();

    private static InputFile Over(FileStream file, string name, ReadOptions options)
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

    /// <returns>Null when there is more than <paramref name="mostBytes"/>.</returns>
    private static FileStream? CopyToDisk(Stream source, long mostBytes)
    {
        using (source)
        {
            var copy = TemporaryFile.Create();
            var buffer = new byte[1 << 16];
            while (source.Read(buffer) is > 0 and var count)
            {
                copy.Write(buffer, 0, count);
                if (copy.Position > mostBytes)
                {
                    copy.Dispose();
                    return null;
                }
            }

            copy.Flush();
            return copy;
        }
    }

    private abstract class ReadOnlyStream : Stream
    {
        public override bool CanRead => true;

        public override bool CanWrite => false;

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override long Seek(long offset, SeekOrigin origin) =>
            Position =
                offset
                + origin switch
                {
                    SeekOrigin.Begin => 0,
                    SeekOrigin.Current => Position,
                    _ => Length,
                };

        public override void Flush() { }

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
    }

    /// <summary>The file's bytes, with a position of its own.</summary>
    private sealed class View(InputFile owner) : ReadOnlyStream
    {
        public override bool CanSeek => true;

        public override long Length => owner._length;

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            var count = RandomAccess.Read(
                owner._file.SafeFileHandle,
                buffer[..(int)Math.Clamp(Length - Position, 0, buffer.Length)],
                Position
            );
            Position += count;
            owner._newest = this;
            return count;
        }
    }

    /// <summary>Unzips, and reports damage as bad input.</summary>
    private sealed class Unzipped(View zipped, string name) : ReadOnlyStream
    {
        private readonly GZipStream _content = new(zipped, CompressionMode.Decompress);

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
                throw new BadInputException($"{name}: the gzip file is damaged or cut short", error);
            }
        }

        protected override void Dispose(bool disposing)
        {
            _content.Dispose();
            base.Dispose(disposing);
        }
    }
}
