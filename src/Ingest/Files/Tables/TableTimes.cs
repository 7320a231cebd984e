using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads each row's time, from one column or from a date and a time of day. Dates further down settle whether days come first.</summary>
internal sealed class TableTimes
{
    private readonly Table _table;
    private readonly TimeParser _parser;
    private readonly char[] _lastText = new char[48];
    private IReadOnlyList<string>? _columns;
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
            OneWriter = true,
            Assumed = table.File.Warn,
        };
    }

    public int Column { get; private set; }

    /// <summary>-1 when <see cref="Column"/> holds the date too.</summary>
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

        _lastLength = fault == TimeFault.None && date.IsEmpty && text.TryCopyTo(_lastText) ? text.Length : 0;
        _lastTime = time;
        return fault == TimeFault.None ? null : Explain(fault, date, text);
    }

    private static string Explain(TimeFault fault, ReadOnlySpan<char> date, ReadOnlySpan<char> text) =>
        TimeParser.Explain(
            fault,
            date.IsEmpty || text.IsEmpty ? text : $"{date} {text}",
            "--time-unit",
            "--date-order"
        );

    /// <summary>A date beside a full time is only a convenience of the file's.</summary>
    private TimeFault Parse(ReadOnlySpan<char> date, ReadOnlySpan<char> text, out DateTime time)
    {
        if (
            date.IsEmpty
            || !WrittenTime.TryReadClock(text.TrimEnd('Z'), out _) && _table.File.Options.DateColumn is null
        )
        {
            return _parser.Read(text, out time);
        }

        return _parser.Read(date, text, out time);
    }

    private void FindColumns()
    {
        var options = _table.File.Options;
        _columns = _table.Columns;
        DateColumn =
            options.DateColumn is { } date ? _table.Require(date, "--date-column")
            : options.TimeColumn is null ? _table.Find("date")
            : -1;
        Column = options.TimeColumn is { } time ? _table.Require(time, "--time-column") : _table.Find(Headings.Time);
        Column = Column < 0 ? DateColumn : Column;
        DateColumn = DateColumn == Column ? -1 : DateColumn;
        Column = Column < 0 ? FirstColumnOfDates() : Column;
    }

    /// <summary>A first column of dates is the time, whatever its heading and language.</summary>
    private int FirstColumnOfDates()
    {
        using var ahead = _table.Reopen();

        if (
            _table.HasHeader
            && ahead.Read()
            && ahead[0].ContainsAnyExceptInRange('0', '9')
            && WrittenTime.TryRead(ahead[0], out _)
        )
        {
            return 0;
        }

        throw new BadInputException(
            _table.HasHeader
                ? $"{_table.File.Name}: no column is named 'time'; {_table.DescribeColumns()}; name the right one with --time-column"
                : $"{_table.File.Name}: {_table.DescribeColumns()}; its first row should name the columns, as in time,asset,voltage"
        );
    }

    private DateOrder? SearchOrder()
    {
        using var ahead = _table.Reopen();
        while (ahead.Read())
        {
            if ((TimeParser.OrderShownBy(ahead[Column]) ?? TimeParser.OrderShownBy(ahead[DateColumn])) is { } order)
            {
                return order;
            }
        }

        return null;
    }
}
