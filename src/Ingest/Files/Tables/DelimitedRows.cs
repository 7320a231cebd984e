namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Splits CSV and similar text into rows and cells.</summary>
/// <remarks>
/// Text is read a block at a time, and cells are slices of that block. A quote opens a cell only at the cell's start,
/// so that a stray one, as in 5" disk, cannot swallow the rows after it. A space as the separator stands for any run
/// of spaces and tabs.
/// </remarks>
internal sealed class DelimitedRows(TextReader text, char separator, string file) : Rows(file)
{
    /// <summary>The separator of a file with one column.</summary>
    public const char None = '\n';

    private const string OpenQuoteHint = "; is a quote left open?";

    // The text that has been read but not yet split lies between these places in the buffer.
    private int _start;
    private int _end;
    private bool _isAtEnd;
    private long _nextLine = 1;

    public bool SplitsAtSpaces => separator == ' ';

    private Span<char> Unread => Buffer.AsSpan(_start.._end);

    public override bool Read()
    {
        Line = _nextLine;
        Count = 0;
        var length = RowLength(Unread, out var hasQuotes);
        while (length < 0)
        {
            Fill(hasQuotes);
            length = RowLength(Unread, out hasQuotes);
        }

        if (_start == _end)
        {
            return false;
        }

        var row = Buffer.AsSpan(_start, length);
        _nextLine += 1 + (hasQuotes ? row.Count('\n') : 0);
        if (hasQuotes || SplitsAtSpaces)
        {
            SplitWithQuotes(row);
        }
        else
        {
            Split(row);
        }

        _start += length;

        // Skip the line break.
        _start += Unread switch
        {
            [] => 0,
            ['\r', '\n', ..] => 2,
            _ => 1,
        };
        return true;
    }

    public override void Dispose() => text.Dispose();

    /// <returns>The length of the row without its line break, or -1 when more text is needed to tell.</returns>
    private int RowLength(ReadOnlySpan<char> rest, out bool hasQuotes)
    {
        hasQuotes = false;
        var at = 0;
        while (true)
        {
            var found = rest[at..].IndexOfAny('\n', '\r', '"');
            if (found < 0)
            {
                return _isAtEnd ? rest.Length : -1;
            }

            at += found;
            if (rest[at] != '"')
            {
                // A line break at the very end of the block may be the first half of CR LF.
                return at + 1 < rest.Length || _isAtEnd ? at : -1;
            }

            var before = SplitsAtSpaces ? rest[..at] : rest[..at].TrimEnd(' ');
            var opensCell = before.IsEmpty || IsSeparator(before[^1]);
            if (opensCell)
            {
                hasQuotes = true;
                at = FindClosingQuote(rest, at);
                if (at < 0 && _isAtEnd)
                {
                    throw ErrorInRow("a quote opens here and never closes");
                }

                if (at < 0)
                {
                    return -1;
                }
            }

            at++;
        }
    }

    /// <summary>Returns the place of the closing quote, or -1. A doubled quote does not close the cell.</summary>
    private static int FindClosingQuote(ReadOnlySpan<char> text, int opening)
    {
        var at = opening + 1;
        while (true)
        {
            var found = text[at..].IndexOf('"');
            if (found < 0)
            {
                return -1;
            }

            at += found;
            if (at + 1 == text.Length || text[at + 1] != '"')
            {
                return at;
            }

            at += 2;
        }
    }

    private bool IsSeparator(char character) => character == separator || (SplitsAtSpaces && character == '\t');

    private void Split(ReadOnlySpan<char> row)
    {
        var start = 0;
        for (var at = 0; at < row.Length; at++)
        {
            if (row[at] == separator)
            {
                Add(_start + start, at - start);
                start = at + 1;
            }
        }

        Add(_start + start, row.Length - start);
    }

    /// <summary>Splits a row that has quotes or runs of spaces, and removes the quotes in place.</summary>
    private void SplitWithQuotes(Span<char> row)
    {
        for (var at = 0; at <= row.Length; at++)
        {
            while (at < row.Length && (row[at] == ' ' || (SplitsAtSpaces && row[at] == '\t')))
            {
                at++;
            }

            var start = at;
            var written = at;
            if (at < row.Length && row[at] == '"')
            {
                var close = FindClosingQuote(row, at);
                at++;
                while (at < close)
                {
                    var isDoubledQuote = row[at] == '"';
                    row[written] = row[at];
                    written++;
                    at += isDoubledQuote ? 2 : 1;
                }

                at++;
            }

            while (at < row.Length && !IsSeparator(row[at]))
            {
                row[written] = row[at];
                written++;
                at++;
            }

            if (!SplitsAtSpaces || at > start)
            {
                Add(_start + start, written - start);
            }
        }
    }

    private void Add(int start, int length)
    {
        // Exporters, ours too, put an apostrophe before text that a spreadsheet would take for a formula.
        if (length > 1 && Buffer[start] == '\'' && Buffer[start + 1] is '=' or '+' or '-' or '@')
        {
            start++;
            length--;
        }

        AddCell(start, length);
    }

    /// <summary>Moves the unread text to the start of the buffer, and reads more after it.</summary>
    private void Fill(bool hasQuotes)
    {
        Unread.CopyTo(Buffer);
        _end -= _start;
        _start = 0;
        Reserve(_end + 1, hasQuotes ? OpenQuoteHint : "");
        var wanted = Buffer.Length - _end;
        var count = text.ReadBlock(Buffer, _end, wanted);
        _end += count;
        _isAtEnd = count < wanted;

        // Old DOS tools end a file with Ctrl-Z, and a crash can leave zeros.
        if (_isAtEnd)
        {
            _end = Buffer.AsSpan(0, _end).TrimEnd("\u001A\0").Length;
        }
    }
}
