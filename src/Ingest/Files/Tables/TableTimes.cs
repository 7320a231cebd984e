using System.Diagnostics.CodeAnalysis;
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
    private readonly Func<TimeColumns> _findColumns;
    private TimeParser _parser;
    private TimeZoneInfo _zone = TimeZoneInfo.Utc;
    private IReadOnlyList<string> _headings;

    /// <summary>What the heading says of the zone, if it says anything.</summary>
    private string? _zoneName;

    /// <summary>Whether the heading names a zone that cannot be used, and the user has given none.</summary>
    private bool _isZoneUnknown;

    private bool _checkedShortYears;

    // A long table repeats a time for many rows, so the last one is cached.
    private readonly char[] _lastText = new char[MaxCachedCharacters];
    private int _lastLength;
    private DateTime _lastTime;

    /// <exception cref="BadInputException">The table has no time column.</exception>
    public TableTimes(Table table)
        : this(table, () => TimeColumns.Find(table)) { }

    /// <summary>Reads another time than the row's own, such as a contact's end.</summary>
    public TableTimes(Table table, Func<TimeColumns> findColumns)
    {
        _table = table;
        _findColumns = findColumns;
        FindColumns();
    }

    public TimeColumns Columns { get; private set; }

    /// <summary>Reads the present row's time, in UTC.</summary>
    /// <returns>Why the row has none, or null.</returns>
    /// <exception cref="BadInputException">Nothing in the file tells days from months.</exception>
    public string? Read(out DateTime time)
    {
        if (!ReferenceEquals(_headings, _table.Columns))
        {
            FindColumns();
        }

        var text = Columns.Parts == 1 ? _table[Columns.Time] : JoinParts();
        var date = _table[Columns.Date];
        if (date.IsEmpty && _lastLength > 0 && text.SequenceEqual(_lastText.AsSpan(0, _lastLength)))
        {
            time = _lastTime;
            return null;
        }

        if (!_checkedShortYears)
        {
            CheckShortYears();
        }

        var fault = Parse(date, text, out time);
        if (fault == TimeFault.DayOrMonth)
        {
            _parser.Order = SearchOrder()
                ?? throw new BadInputException($"{_table.Place}: {Explain(fault, date, text)}");
            fault = Parse(date, text, out time);
        }

        if (_isZoneUnknown && _parser.HasAssumedZone)
        {
            throw new BadInputException(
                $"{_table.Place}: the times are said to be in '{Excerpt.Of(_zoneName)}', "
                    + $"which is not one definite zone; set --zone to {Zones.Hint}"
            );
        }

        _lastLength = 0;
        if (fault == TimeFault.None && date.IsEmpty && text.TryCopyTo(_lastText))
        {
            _lastLength = text.Length;
        }

        _lastTime = time;
        return fault == TimeFault.None ? null : Explain(fault, date, text);
    }

    /// <summary>Reads another time of the present row, such as a contact's start, as the row's own is read.</summary>
    /// <returns>Why the text is no time, or null.</returns>
    public string? ReadOther(string text, out DateTime time)
    {
        // A parser remembers the direction of its times, so the row's own must not see this one.
        var options = _table.File.Options;
        var parser = new TimeParser(_zone, _parser.Order, options.TimeUnit) { ReferenceTime = _lastTime };
        var fault = parser.Read(text, out time);
        return fault == TimeFault.None ? null : Explain(fault, date: default, text);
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

    /// <summary>Writes the cells of the year, month, day and so on as one time, with spaces between them.</summary>
    private string JoinParts()
    {
        var parts = Enumerable
            .Range(Columns.Time, Columns.Parts)
            .Select(column => _table[column].ToString().PadLeft(2, '0'));
        return _table[Columns.Time].IsEmpty ? "" : string.Join(' ', parts);
    }

    [MemberNotNull(nameof(_parser), nameof(_headings), nameof(Columns))]
    private void FindColumns()
    {
        _headings = _table.Columns;
        Columns = _findColumns();
        int[] columns = Columns.Date < 0 ? [Columns.Time] : [Columns.Time, Columns.Date];
        string[] descriptions =
        [
            .. columns.Select(column => _headings[column]),
            .. columns.Select(_table.StatedUnit).OfType<string>(),
        ];
        var zoneName = descriptions.Select(ZoneNameIn).FirstOrDefault(name => name is not null);
        if (_parser is not null && zoneName == _zoneName)
        {
            return;
        }

        var options = _table.File.Options;
        var zone = (zoneName is null ? null : Zones.TryFind(zoneName)) ?? options.Zone;
        var statedOrder = descriptions.Select(TimeHeading.OrderIn).FirstOrDefault(order => order is not null);
        var order = Columns.Parts > 1 ? DateOrder.YearFirst : options.DateOrder ?? statedOrder;
        _zoneName = zoneName;
        _isZoneUnknown = zoneName is not null && zone is null;
        _checkedShortYears |= order is not null;
        _lastLength = 0;
        _zone = zone ?? TimeZoneInfo.Utc;
        _parser = new TimeParser(_zone, order, options.TimeUnit) { HasOneWriter = true, Warn = _table.File.Warn };
        if (zone is null)
        {
            WarnIfTimesSeemLocal(descriptions);
        }
    }

    private void WarnIfTimesSeemLocal(string[] descriptions)
    {
        var hasZoneColumn = _table.Find("timezone", "tz", "utcoffset") >= 0;
        if (hasZoneColumn || descriptions.Any(TimeHeading.SuggestsLocalTime))
        {
            _table.File.Warn("the headings suggest local times, but any with no zone are read as UTC; set --zone");
        }
    }

    private static string? ZoneNameIn(string heading) =>
        Headings.Split(heading).Note is { } note && Zones.TryFind(note) is not null
            ? note
            : TimeHeading.ZoneIn(heading);

    /// <summary>Makes the check at the first row that has a written date.</summary>
    private void CheckShortYears()
    {
        var column =
            Columns.Date >= 0 && !WrittenTime.TryRead(_table[Columns.Time], out _) ? Columns.Date : Columns.Time;
        var isDate = WrittenTime.TryRead(_table[column], out var date);
        _checkedShortYears = isDate || NumberText.IsQuantity(_table[column]);
        if (isDate && date.CouldBeYearFirst)
        {
            ShortYears.RequireYearLast(_table, column);
        }
    }

    private DateOrder? SearchOrder()
    {
        using var ahead = _table.Reopen();
        while (ahead.Read())
        {
            var order = TimeParser.OrderProvenBy(ahead[Columns.Time]) ?? TimeParser.OrderProvenBy(ahead[Columns.Date]);
            if (order is not null)
            {
                return order;
            }
        }

        return null;
    }
}
