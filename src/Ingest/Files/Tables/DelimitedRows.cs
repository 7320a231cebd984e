namespace Sparewatch.Ingest.Files.Tables;

/// <summary>
/// Splits CSV and its kin. A quote opens a cell only at the cell's start, so that a stray one, as in 5" disk,
/// cannot swallow the rows after it. A space as the separator stands for any run of spaces and tabs.
/// </summary>
internal sealed class DelimitedRows(TextReader text, char separator, string file) : Rows(file)
{
    /// <summary>The separator of a file with one column.</summary>
    public const char None = '\n';

    private const string OpenQuote = "; is a quote left open?";

    private int _start;
    private int _end;
    private bool _ended;
    private long _nextLine = 1;

    public bool SplitsAtSpaces => separator == ' ';

    public override bool Read()
    {
        Line = _nextLine;
        Count = 0;
        int length;
        bool quoted;
        while ((length = RowLength(Buffer.AsSpan(_start.._end), out quoted)) < 0)
        {
            Fill(quoted);
        }

        if (_start == _end)
        {
            return false;
        }

        var row = Buffer.AsSpan(_start, length);
        _nextLine += 1 + (quoted ? row.Count('\n') : 0);
        if (quoted || separator == ' ')
        {
            SplitWithQuotes(row);
        }
        else
        {
            Split(row);
        }

        _start += length;
        _start += Buffer.AsSpan(_start.._end) switch
        {
            [] => 0,
            ['\r', '\n', ..] => 2,
            _ => 1,
        };
        return true;
    }

    public override void Dispose() => text.Dispose();

    /// <returns>-1 when more text is needed to tell.</returns>
    private int RowLength(ReadOnlySpan<char> rest, out bool quoted)
    {
        quoted = false;
        for (var at = 0; rest[at..].IndexOfAny('\n', '\r', '"') is >= 0 and var found; )
        {
            at += found;
            if (rest[at] != '"')
            {
                return at + 1 < rest.Length || _ended ? at : -1;
            }

            var before = separator == ' ' ? rest[..at] : rest[..at].TrimEnd(' ');
            if (before.IsEmpty || IsSeparator(before[^1]))
            {
                quoted = true;
                var close = ClosingQuote(rest, at);
                if (close < 0)
                {
                    if (_ended)
                    {
                        throw Refusal("a quote opens here and never closes");
                    }

                    return -1;
                }

                at = close;
            }

            at++;
        }

        return _ended ? rest.Length : -1;
    }

    private static int ClosingQuote(ReadOnlySpan<char> text, int opening)
    {
        for (var at = opening + 1; text[at..].IndexOf('"') is >= 0 and var found; at += 2)
        {
            at += found;
            if (at + 1 == text.Length || text[at + 1] != '"')
            {
                return at;
            }
        }

        return -1;
    }

    private bool IsSeparator(char character) => character == separator || (separator == ' ' && character == '\t');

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

    /// <summary>Takes the quotes out in place.</summary>
    private void SplitWithQuotes(Span<char> row)
    {
        for (var at = 0; at <= row.Length; at++)
        {
            while (at < row.Length && (row[at] == ' ' || (separator == ' ' && row[at] == '\t')))
            {
                at++;
            }

            var start = at;
            var written = at;
            if (at < row.Length && row[at] == '"')
            {
                for (var close = ClosingQuote(row, at++); at < close; at += row[at] == '"' ? 2 : 1)
                {
                    row[written++] = row[at];
                }

                at++;
            }

            while (at < row.Length && !IsSeparator(row[at]))
            {
                row[written++] = row[at++];
            }

            if (separator != ' ' || at > start)
            {
                Add(_start + start, written - start);
            }
        }
    }

    /// <summary>Drops the apostrophe that writers, ours too, put before text that a spreadsheet would take for a formula.</summary>
    private void Add(int start, int length)
    {
        var guard = length > 1 && Buffer[start] == '\'' && Buffer[start + 1] is '=' or '+' or '-' or '@' ? 1 : 0;
        AddCell(start + guard, length - guard);
    }

    private void Fill(bool quoted)
    {
        Buffer.AsSpan(_start.._end).CopyTo(Buffer);
        (_start, _end) = (0, _end - _start);
        Reserve(_end + 1, quoted ? OpenQuote : "");
        var wanted = Buffer.Length - _end;
        var count = text.ReadBlock(Buffer, _end, wanted);
        _end = _end + count;
        _ended = count < wanted;

        // Old DOS tools end a file with Ctrl-Z, and a crash can leave zeros.
        _end = _ended ? Buffer.AsSpan(0, _end).TrimEnd("\u001A\0").Length : _end;
    }
}
