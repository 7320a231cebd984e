using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Collects lines of line protocol as the bytes that a request carries.</summary>
/// <remarks>A line becomes a string only when it is read as one, as in the search for a line that was refused.</remarks>
internal sealed class LineBuffer : IReadOnlyList<string>
{
    /// <summary>This is more than two field names, two doubles and a time take.</summary>
    private const int MaxSampleFieldBytes = 128;

    /// <summary>A batch of samples fits this. A larger buffer, as for a large fleet's heartbeat, is not kept.</summary>
    private const int MaxKeptBytes = 8 << 20;

    /// <summary>Where each line starts, and then where the next will. A line break follows each line.</summary>
    private readonly List<int> _starts = [0];
    private byte[] _bytes = [];

    public int Count => _starts.Count - 1;

    public string this[int index] => Encoding.UTF8.GetString(BytesOf(index, count: 1).Span);

    public void Add(string line) => EndLine(Encoding.UTF8.GetBytes(line, Reserve(Encoding.UTF8.GetByteCount(line))));

    public void AddRange(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            Add(line);
        }
    }

    /// <summary>Adds the line of a numeric sample. Nearly all lines are such, so this allocates nothing.</summary>
    /// <param name="series">The measurement and its tags.</param>
    /// <param name="expected">It is left out unless it is finite.</param>
    public void AddSample(ReadOnlySpan<byte> series, double value, double expected, long nanoseconds)
    {
        var line = Reserve(series.Length + MaxSampleFieldBytes);
        series.CopyTo(line);
        var fields = line[series.Length..];
        var culture = CultureInfo.InvariantCulture;
        int fieldBytes;
        if (double.IsFinite(expected))
        {
            Utf8.TryWrite(fields, culture, $" value={value},expected={expected} {nanoseconds}", out fieldBytes);
        }
        else
        {
            Utf8.TryWrite(fields, culture, $" value={value} {nanoseconds}", out fieldBytes);
        }

        EndLine(series.Length + fieldBytes);
    }

    /// <summary>Divides the lines into requests, which are valid until the buffer changes.</summary>
    public IEnumerable<LineRange> Requests(int maxLines)
    {
        for (var first = 0; first < Count; first += maxLines)
        {
            yield return new LineRange(this, first, Math.Min(maxLines, Count - first));
        }
    }

    /// <summary>Some lines, with a line break between each two.</summary>
    public ReadOnlyMemory<byte> BytesOf(int first, int count) =>
        _bytes.AsMemory(_starts[first]..(_starts[first + count] - 1));

    public void Clear()
    {
        _starts.RemoveRange(1, Count);
        if (_bytes.Length > MaxKeptBytes)
        {
            _bytes = [];
        }
    }

    public IEnumerator<string> GetEnumerator() => new LineRange(this, first: 0, Count).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Makes room for a line of up to this length, and for its line break.</summary>
    private Span<byte> Reserve(int length)
    {
        var start = _starts[^1];
        var needed = start + length + 1;
        if (needed > _bytes.Length)
        {
            Array.Resize(ref _bytes, Math.Max(needed, 2 * _bytes.Length));
        }

        return _bytes.AsSpan(start, length);
    }

    private void EndLine(int length)
    {
        var end = _starts[^1] + length;
        _bytes[end] = (byte)'\n';
        _starts.Add(end + 1);
    }
}
