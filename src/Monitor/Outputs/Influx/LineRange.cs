using System.Collections;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Consecutive lines of a buffer, which a request can carry with no copying.</summary>
internal sealed class LineRange(LineBuffer buffer, int first, int count) : IReadOnlyList<string>
{
    public int Count => count;

    public ReadOnlyMemory<byte> Bytes => buffer.BytesOf(first, count);

    public string this[int index] => buffer[first + index];

    public IEnumerator<string> GetEnumerator() =>
        Enumerable.Range(0, count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
