using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>
/// Cuts a file into records, each a row of one cell: lines of line protocol, or JSON objects however they are laid out.
/// In JSON Lines a line that was cut short spoils only itself.
/// </summary>
internal sealed class RecordTexts(TextReader text, bool isJson, string file) : Rows(file)
{
    private readonly char[] _block = new char[1 << 16];
    private int _next;
    private int _end;
    private long _line = 1;
    private char _previous;

    /// <summary>Whether the first object stood on one line, as the others then must.</summary>
    private bool? _onePerLine;

    public override bool Read()
    {
        do
        {
            Count = 0;
            Fault = null;
            while (
                Peek() is >= 0 and var next
                && (char.IsWhiteSpace((char)next) || next is '\uFEFF' or 0x1A || (isJson && next is '[' or ']' or ','))
            )
            {
                Take();
            }

            if (Peek() < 0)
            {
                return false;
            }

            Line = _line;
            var isObject = isJson && Peek() == '{';
            AddCell(0, isObject ? CopyObject() : CopyLine());
            Fault ??= isJson && !isObject ? $"'{Excerpt.Of(this[0])}' is not a JSON object" : null;
        } while (!LineProtocol.HoldsPoint(this[0]) || this[0] is ['/', '/', ..]);

        return true;
    }

    public override void Dispose() => text.Dispose();

    private int CopyLine()
    {
        var length = 0;
        while (Peek() is not (< 0 or '\n' or '\r'))
        {
            Copy(length++);
        }

        return length;
    }

    private int CopyObject()
    {
        var length = 0;
        var depth = 0;
        var inString = false;
        var escaped = false;
        do
        {
            if (Peek() < 0 || (Peek() is '\n' or '\r' && (inString || _onePerLine == true)))
            {
                Fault = "the JSON object is cut short";
                return length;
            }

            var character = Copy(length++);
            depth +=
                inString ? 0
                : character == '{' ? 1
                : character == '}' ? -1
                : 0;
            inString ^= character == '"' && !escaped;
            escaped = inString && character == '\\' && !escaped;
        } while (depth > 0);

        _onePerLine ??= _line == Line;
        return length;
    }

    private char Copy(int place)
    {
        if (place == Buffer.Length)
        {
            Reserve(place + 1);
        }

        return Buffer[place] = Take();
    }

    private int Peek()
    {
        if (_next == _end)
        {
            _next = 0;
            _end = text.Read(_block);
        }

        return _next < _end ? _block[_next] : -1;
    }

    private char Take()
    {
        var character = _block[_next++];
        _line += character == '\r' || (character == '\n' && _previous != '\r') ? 1 : 0;
        return _previous = character;
    }
}
