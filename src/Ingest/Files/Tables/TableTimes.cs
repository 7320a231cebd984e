using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads each row's time, from one column or from a date and a time of day.</summary>
/// <remarks>
/// When a date such as 01/02/2026 is ambiguous, a second reader searches the file for a day above 12.
/// </remarks>
internal sealed class TableTimes
{
    /// <summary>This is room for any usual spelling of a time. A longer one is parsed each time.</summary>
    private const int MaxCachedCharacters = 48;

    private readonly Table _table;
    private readonly TimeParser _parser;
    private IReadOnlyList<string>? _columns;

    // A long table repeats a time for many rows, so the last one is cached.
    private readonly char[] _lastText = new char[MaxCachedCharacters];
    private int _lastLength;
    private DateTime _lastTime;

    /// <exception cref="BadInputException">The table has no time column.</exception>
    public TableTimes(Table table)
    {
        _table = table;
        var options = table.File.Options;
        FindColumns();
        var note = Headings.Split(table.Columns[Column]).Note;
        var zone = note is null ? null : Zones.TryFind(note);
        _parser = new TimeParser(zone ?? options.Zone, options.DateOrder, options.TimeUnit)
        {
            HasOneWriter = true,
            Warn = table.File.Warn,
        };
    }

    public int Column { get; private set; }

    /// <summary>The column of the date, or -1 when <see cref="Column"/> holds the date too.</summary>
    public int DateColumn { get; private set; }

    /// <summary>Reads the present row's time, in UTC.</summary>
    /// <returns>Why the row has none, or null.</returns>
    /// <exception cref="BadInputException">Nothing in the file tells days from months.</exception>
    public string? Read(out DateTime time)
    {
        if (!ReferenceEquals(_columns, _table.Columns))
        {
            FindColumns();
        }

        var text = _table[Column];
        var date = _table[DateColumn];
        if (date.IsEmpty && _lastLength > 0 && text.SequenceEqual(_lastText.AsSpan(0, _lastLength)))
        {
            time = _lastTime;
            return null;
        }

        var fault = Parse(date, text, out time);
        if (fault == TimeFault.DayOrMonth)
        {
            _parser.Order = SearchOrder()
                ?? throw new BadInputException($"{_table.Place}: {Explain(fault, date, text)}");
            fault = Parse(date, text, out time);
        }

        _lastLength = 0;
        if (fault == TimeFault.None && date.IsEmpty && text.TryCopyTo(_lastText))
        {
            _lastLength = text.Length;
        }

        _lastTime = time;
        return fault == TimeFault.None ? null : Explain(fault, date, text);
    }

    private static string Explain(TimeFault fault, ReadOnlySpan<char> date, ReadOnlySpan<char> text)
    {
        var written = date.IsEmpty || text.IsEmpty ? text : $"{date} {text}";
        return TimeParser.Explain(fault, written, "--time-unit", "--date-order");
    }

    private TimeFault Parse(ReadOnlySpan<char> date, ReadOnlySpan<char> text, out DateTime time)
    {
        if (date.IsEmpty)
        {
            return _parser.Read(text, out time);
        }

        // A date beside a full time adds nothing, and is ignored unless the user has named its column.
        var needsDate = WrittenClock.TryRead(text.TrimEnd('Z'), out _) || _table.File.Options.DateColumn is not null;
        return needsDate ? _parser.Read(date, text, out time) : _parser.Read(text, out time);
    }

    private void FindColumns()
    {
        _columns = _table.Columns;
        DateColumn = FindDateColumn();
        Column = _table.File.Options.TimeColumn is { } name
            ? _table.Require(name, "--time-column")
            : _table.Find(Headings.Time);
        if (Column < 0 || Column == DateColumn)
        {
            // There is no separate time of day, so one column holds the whole time.
            Column = DateColumn >= 0 ? DateColumn : RequireDatesInFirstColumn();
            DateColumn = -1;
        }
    }

    private int FindDateColumn()
    {
        var options = _table.File.Options;
        if (options.DateColumn is { } name)
        {
            return _table.Require(name, "--date-column");
        }

        return options.TimeColumn is null ? _table.Find("date") : -1;
    }

    /// <summary>Takes the first column as the time if it holds dates, whatever its heading and language.</summary>
    private int RequireDatesInFirstColumn()
    {
        if (!_table.HasHeader)
        {
            throw new BadInputException(
                $"{_table.File.Name}: {_table.DescribeColumns()}; "
                    + "its first row should name the columns, as in time,asset,voltage"
            );
        }

        using var ahead = _table.Reopen();
        if (ahead.Read() && ahead[0].ContainsAnyExceptInRange('0', '9') && WrittenTime.TryRead(ahead[0], out _))
        {
            return 0;
        }

        throw new BadInputException(
            $"{_table.File.Name}: no column is named 'time'; {_table.DescribeColumns()}; "
                + "name the right one with --time-column"
        );
    }

    private DateOrder? SearchOrder()
    {
        using var ahead = _table.Reopen();
        while (ahead.Read())
        {
            var order = TimeParser.OrderProvenBy(ahead[Column]) ?? TimeParser.OrderProvenBy(ahead[DateColumn]);
            if (order is not null)
            {
                return order;
            }
        }

        return null;
    }
}
