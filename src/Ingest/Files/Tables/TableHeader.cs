using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>
/// Keeps a table's headings, from its first header and row of units through any that come further down.
/// </summary>
internal sealed class TableHeader(Rows rows, InputFile file)
{
    /// <summary>The headings in the loose form of <see cref="Headings.Key"/>.</summary>
    private string[] _keys = [];

    /// <summary>The last header's own cells, before the units are added to them.</summary>
    private string[] _cells = [];

    /// <summary>The cells of the row of units, if there is one.</summary>
    private string[] _units = [];

    /// <summary>A row that repeats this column's heading is another header. It is -1 when no column can tell.</summary>
    private int _repeatColumn = -1;

    private bool _isJustAbove;

    /// <summary>
    /// The headings, each with its known unit in brackets. The list is replaced whenever they change.
    /// </summary>
    public string[] Columns { get; private set; } = [];

    /// <summary>Reads the rows that stand above the data.</summary>
    public void ReadFirst(TableShape shape)
    {
        for (var row = 0; row < shape.Skipped; row++)
        {
            rows.Read();
        }

        if (!shape.HasHeader)
        {
            NameColumns(shape.Width);
            return;
        }

        rows.Read();
        if (shape.HasTitleBlock)
        {
            file.Warn($"the rows above line {rows.Line} are taken as a title block, and are not read");
        }

        if (file.Options.Columns.Count > 0)
        {
            file.Warn("the file has a header of its own, so --columns is not used for it");
        }

        ReadHeadings();
        if (shape.HasUnitsRow && rows.Read())
        {
            ReadUnits();
        }
    }

    /// <summary>Takes in the present row if it is another header, or says more of the header above it.</summary>
    public bool TryTakeRow()
    {
        if (IsRepeatedHeader())
        {
            ReadHeadings();
            return true;
        }

        if (!_isJustAbove)
        {
            return false;
        }

        var cells = rows.ToArray();
        if (_units.Length > 0 && UnitsRow.IsProcessingRow(cells))
        {
            return true;
        }

        _isJustAbove = _repeatColumn >= 0 && IsUnitsRow(cells);
        if (_isJustAbove)
        {
            ReadUnits();
        }

        return _isJustAbove;
    }

    /// <summary>Finds the column of the first name that exists, ignoring case and punctuation, or returns -1.</summary>
    public int Find(params ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            var column = FindOne(name);
            if (column >= 0)
            {
                return column;
            }
        }

        return -1;
    }

    /// <summary>Finds a column of times whose heading ends in their zone, as "Time, GMT+02:00" does.</summary>
    public int FindZonedTime() => Array.FindIndex(Columns, TimeHeading.IsTimeWithZone);

    /// <summary>What the row of units says of a column, without brackets; null if it gives no unit.</summary>
    public string? StatedUnit(int column) =>
        _units.ElementAtOrDefault(column) is { } cell ? UnitsRow.TextOf(cell) : null;

    private int FindOne(string name)
    {
        var exact = Array.IndexOf(Columns, name);
        if (exact >= 0)
        {
            return exact;
        }

        var key = Headings.Key(name);
        return key.Length > 0 ? Array.IndexOf(_keys, key) : -1;
    }

    /// <summary>Gives the columns of a file with no header the user's headings, or else their numbers.</summary>
    private void NameColumns(int width)
    {
        var given = file.Options.Columns;
        if (given.Count > width && width > 0)
        {
            throw new BadInputException(
                $"{file.Name}: --columns names {given.Count} columns, but the rows have {width}"
            );
        }

        var numbers = Enumerable.Range(1, width).Select(number => number.ToString(CultureInfo.InvariantCulture));
        SetColumns([.. given.Count > 0 ? given : numbers]);
    }

    private void ReadHeadings()
    {
        var cells = ReadCells();
        if (cells.Length > 0)
        {
            cells[0] = CleanFirstHeading(cells[0]);
        }

        _isJustAbove = true;

        // A header that is only repeated keeps the units that stood under the first.
        if (cells.SequenceEqual(_cells))
        {
            return;
        }

        _cells = cells;
        _units = [];
        SetColumns(cells);
        var timeHeading = file.Options.DateColumn ?? file.Options.TimeColumn ?? "time";
        var usualColumn = Find(["table", timeHeading, .. Headings.Time]);
        _repeatColumn = usualColumn >= 0 ? usualColumn : FindZonedTime();
    }

    private void ReadUnits()
    {
        _units = ReadCells();
        SetColumns([.. _cells.Select(AppendUnit)]);
    }

    private string AppendUnit(string heading, int column)
    {
        var unit = StatedUnit(column);
        return column != _repeatColumn && UnitOfMeasure.IsKnown(unit) ? $"{heading} ({unit})" : heading;
    }

    private string[] ReadCells()
    {
        // Numerical tools mark the header as a comment. Between spaces, the mark becomes a cell of its own.
        var cells = rows.ToArray();
        return cells is ["#" or "%", _, ..] && rows is DelimitedRows { SplitsAtSpaces: true } ? cells[1..] : cells;
    }

    private void SetColumns(string[] headings)
    {
        Columns = headings;
        _keys = Array.ConvertAll(headings, Headings.Key);
    }

    /// <summary>Whether the row is a header below the first, as in joined files and InfluxDB's exports.</summary>
    private bool IsRepeatedHeader()
    {
        if (_repeatColumn < 0)
        {
            return false;
        }

        var cell = rows[_repeatColumn].TrimStart('\uFEFF').Trim('"');
        if (cell.Equals(Columns[_repeatColumn], StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        // A joined file may call its time something else, or give it in another zone.
        var isText = !cell.IsEmpty && char.IsLetter(cell[0]) && !WrittenTime.TryRead(cell, out _);
        if (!isText || !TimeHeading.NamesTime(cell.ToString()))
        {
            return false;
        }

        var cells = rows.ToArray();
        return !IsUnitsRow(cells) && !TableShapeDetector.IsData(cells) && cells.Count(text => text.Length > 0) > 1;
    }

    private bool IsUnitsRow(string[] cells) => UnitsRow.NamesKnownUnits(cells) || cells.SequenceEqual(_units);

    /// <summary>Removes a comment mark, and the byte-order mark that a joined file has before each header.</summary>
    private static string CleanFirstHeading(string heading)
    {
        if (heading.StartsWith('\uFEFF'))
        {
            heading = heading[1..].Trim('"');
        }

        return heading is ['#' or '%', _, ..] ? heading[1..].Trim() : heading;
    }
}
