using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sparewatch.Ingest.Files.Sorting;

/// <summary>A stretch of entries in time order, read from disk a buffer at a time or held whole in memory.</summary>
internal sealed class SortedRun
{
    private readonly SortEntry[] _buffer;
    private readonly SafeFileHandle? _file;
    private readonly long _end;
    private long _position;
    private int _next;
    private int _count;

    public SortedRun(SortEntry[] entries, int count)
    {
        _buffer = entries;
        _count = count;
    }

    public SortedRun(SafeFileHandle file, long start, long end, int bufferEntries)
    {
        _buffer = new SortEntry[bufferEntries];
        _file = file;
        _position = start;
        _end = end;
    }

    public ref readonly SortEntry Current => ref _buffer[_next];

    /// <summary>Whether there is a <see cref="Current"/> entry.</summary>
    public bool HasMore() => _next < _count || Fill();

    public void Advance() => _next++;

    private bool Fill()
    {
        if (_position == _end)
        {
            return false;
        }

        _next = 0;
        _count = (int)Math.Min(_buffer.Length, (_end - _position) / SortEntry.Bytes);
        var unfilled = MemoryMarshal.AsBytes(_buffer.AsSpan(0, _count));
        while (!unfilled.IsEmpty)
        {
            var read = RandomAccess.Read(_file!, unfilled, _position);
            if (read <= 0)
            {
                throw new EndOfStreamException("The sort's temporary file is cut short.");
            }

            unfilled = unfilled[read..];
            _position += read;
        }

        return true;
    }
}
