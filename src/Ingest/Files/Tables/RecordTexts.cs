using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Cuts a file into records, each a row of one cell: a line of line protocol, or a JSON object.</summary>
/// <remarks>
/// An object ends where its braces balance, so any layout works. But if the first object stands on one line, a line
/// break ends every later one. In JSON Lines, a line that was cut short then spoils only itself.
/// </remarks>
internal sealed class RecordTexts(TextReader text, bool isJson, string file) : Rows(file)
{
    /// <summary>How far a point may go on after its first line. InfluxDB keeps no string longer than 64 KB.</summary>
    private const int MaxFurtherCharacters = 1 << 16;

    private readonly char[] _block = new char[BlockCharacters + MaxFurtherCharacters];
    private int _next;
    private int _end;
    private long _line = 1;
    private char _previous;
    private int _length;
    private long _taken;

    /// <summary>How far the file has been searched for the ends of strings.</summary>
    private long _searchedUpTo;

    /// <summary>Whether the first object stood on one line, as the others then must.</summary>
    private bool? _onePerLine;

    public override bool Read()
    {
        do
        {
            Count = 0;
            Fault = null;
            while (IsBetweenRecords(Peek()))
            {
                Take();
            }

            if (Peek() < 0)
            {
                return false;
            }

            Line = _line;
            var isObject = isJson && Peek() == '{';
            _length = isObject ? CopyObject() : CopyLine();
            AddCell(0, _length);
            if (isJson && !isObject)
            {
                Fault = $"'{Excerpt.Of(this[0])}' is not a JSON object";
            }
        } while (!LineProtocol.HoldsPoint(this[0]) || this[0] is ['/', '/', ..]);

        return true;
    }

    /// <summary>
    /// Reads a point whose line ended inside a string, together with the lines that complete it. If they do not, the
    /// line was cut short, and they are left to be read on their own.
    /// </summary>
    public bool TryCompletePoint(LineProtocol lines)
    {
        // No text is searched twice, so many unfinished strings cannot make a file slow.
        if (_taken < _searchedUpTo)
        {
            return false;
        }

        var ahead = LookAhead();
        var further = LineProtocol.FindEndOfPoint(ahead);
        _searchedUpTo = _taken + ahead[..further].TrimEnd('\r').Length;
        if (further >= MaxFurtherCharacters)
        {
            return false;
        }

        if (lines.Read(string.Concat(Buffer.AsSpan(0, _length), ahead[..further])) is not null)
        {
            return false;
        }

        while (_taken < _searchedUpTo)
        {
            Take();
        }

        return true;
    }

    public override void Dispose() => text.Dispose();

    /// <summary>Returns the next <see cref="MaxFurtherCharacters"/> or more, or else the rest of the file.</summary>
    private ReadOnlySpan<char> LookAhead()
    {
        var unread = _end - _next;
        if (unread < MaxFurtherCharacters)
        {
            _block.AsSpan(_next, unread).CopyTo(_block);
            _next = 0;
            _end = unread + text.ReadBlock(_block.AsSpan(unread));
        }

        return _block.AsSpan(_next.._end);
    }

    /// <summary>Whether this is white space, a byte-order mark, Ctrl-Z or the punctuation of a JSON array.</summary>
    private bool IsBetweenRecords(int character)
    {
        if (character < 0)
        {
            return false;
        }

        var isBlank = char.IsWhiteSpace((char)character) || character is '\uFEFF' or '\u001A';
        return isBlank || (isJson && character is '[' or ']' or ',');
    }

    private int CopyLine()
    {
        var length = 0;
        while (Peek() is not (< 0 or '\n' or '\r'))
        {
            Copy(length);
            length++;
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

            var character = Copy(length);
            length++;
            if (!inString && character == '{')
            {
                depth++;
            }
            else if (!inString && character == '}')
            {
                depth--;
            }

            if (character == '"' && !escaped)
            {
                inString = !inString;
            }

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

        var character = Take();
        Buffer[place] = character;
        return character;
    }

    /// <summary>Returns the next character, or -1 at the end.</summary>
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
        var character = _block[_next];
        _next++;
        _taken++;
        if (character == '\r' || (character == '\n' && _previous != '\r'))
        {
            _line++;
        }

        _previous = character;
        return character;
    }
}
