using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads any file of rows and columns, one row of data at a time.</summary>
/// <remarks>It skips title rows, blank rows, comments and repeated headers.</remarks>
internal sealed class Table : IDisposable
{
    private const int MaxColumnsListed = 30;

    private readonly Func<Rows> _open;
    private readonly TableShape _shape;
    private readonly Rows _rows;
    private readonly bool _ownsFile;

    /// <summary>The headings in the loose form of <see cref="Headings.Key"/>.</summary>
    private string[] _keys = [];

    /// <summary>A row that repeats this column's heading is another header. It is -1 when no column can tell.</summary>
    private int _headerColumn;

    private Table(InputFile file, Func<Rows> open, TableShape shape, bool ownsFile)
    {
        File = file;
        _open = open;
        _shape = shape;
        _ownsFile = ownsFile;
        _rows = open();
        Numbers = new TableNumbers(this);
        for (var row = 0; row < shape.Skipped; row++)
        {
            _rows.Read();
        }

        if (shape.HasHeader)
        {
            _rows.Read();
            SetColumns(_rows.ToArray());
        }
        else
        {
            var numbers = Enumerable.Range(1, shape.Width);
            SetColumns([.. numbers.Select(number => number.ToString(CultureInfo.InvariantCulture))]);
        }

        if (shape.HasUnitsRow && _rows.Read())
        {
            SetColumns([.. Columns.Select(AppendUnit)]);
        }
    }

    public InputFile File { get; }

    /// <summary>Without a header, the columns are named 1, 2, 3 and so on.</summary>
    public bool HasHeader => _shape.HasHeader;

    /// <summary>The headings. A file of several tables gets a new list at each header that differs.</summary>
    public IReadOnlyList<string> Columns { get; private set; } = [];

    public TableNumbers Numbers { get; }

    /// <summary>The file and line of the present row.</summary>
    public string Place => string.Create(CultureInfo.InvariantCulture, $"{File.Name}:{Math.Max(1, _rows.Line)}");

    /// <summary>Why the present row's cells cannot be trusted, if they cannot.</summary>
    public string? Fault { get; private set; }

    /// <summary>How many cells the present row has.</summary>
    public int Count => _rows.Count;

    /// <summary>Whether the rows are records with named fields, which need not all be of one kind.</summary>
    internal bool HoldsRecords { get; private init; }

    internal char? Separator { get; private init; }

    /// <summary>A cell of the present row, trimmed; empty where there is none, as in column -1.</summary>
    public ReadOnlySpan<char> this[int column] => _rows[column];

    /// <param name="path">A file, or <c>-</c> for standard input.</param>
    public static Table Open(string path, ReadOptions options)
    {
        var file = ZipMembers.OpenOnly(path, options);
        try
        {
            return Open(file, ownsFile: true);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public static Table Open(InputFile file, bool ownsFile = false)
    {
        if (file.IsParquet)
        {
            var parquetShape = new TableShape(Skipped: 0, HasHeader: true, Width: 0, TableFit.Headings);
            return new Table(file, () => new ParquetRows(file), parquetShape, ownsFile) { HoldsRecords = true };
        }

        if (file.IsWorkbook)
        {
            var (sheet, sheetShape) = WorkbookFile.ChooseSheet(file);
            return new Table(file, sheet, sheetShape, ownsFile);
        }

        if (RecordRows.Recognise(file) is { } records)
        {
            var recordShape = new TableShape(Skipped: 0, HasHeader: true, Width: 0, TableFit.Headings);
            return new Table(file, records, recordShape, ownsFile) { HoldsRecords = true };
        }

        var (separator, shape) = TableShapeDetector.DetectInText(file);
        return new Table(file, () => new DelimitedRows(file.OpenText(), separator, file.Name), shape, ownsFile)
        {
            Separator = separator,
        };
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

    /// <summary>Finds the column that the user has named with an option, and throws if there is none.</summary>
    public int Require(string name, string option)
    {
        var column = Find(name);
        if (column >= 0)
        {
            return column;
        }

        throw new BadInputException(
            $"{File.Name}: {option} names the column '{Excerpt.Of(name)}', "
                + $"but {DescribeColumns()}{Spelling.Suggestion(name, Columns)}"
        );
    }

    /// <summary>The column that names the asset, or -1.</summary>
    public int FindAsset()
    {
        if (File.Options.AssetColumn is not { } name)
        {
            return Find(Headings.Asset);
        }

        var column = Find(name, RecordFields.TagPrefix + name);
        return column >= 0 ? column : Require(name, "--asset-column");
    }

    /// <summary>The heading of a column that is not for an event's type, but holds one in the present row.</summary>
    public string? FindStrayEventType() =>
        Columns.Where((heading, column) => EventFields.IsStrayType(heading, this[column])).FirstOrDefault();

    public string DescribeColumns()
    {
        if (Columns.Count == 0)
        {
            return "the file is empty";
        }

        if (!HasHeader)
        {
            return "the file has no header row";
        }

        var listed = string.Join(", ", Columns.Take(MaxColumnsListed).Select(column => $"'{Excerpt.Of(column)}'"));
        var ending = Columns.Count > MaxColumnsListed ? " and more" : "";
        return $"the columns are {listed}{ending}";
    }

    /// <summary>Moves to the next row of data.</summary>
    public bool Read()
    {
        while (_rows.Read())
        {
            File.CountRow(_rows.Count);
            Fault = _rows.Fault;
            var filled = _rows.Count;
            while (filled > 0 && _rows[filled - 1].IsEmpty)
            {
                filled--;
            }

            if (Fault is null && filled == 0)
            {
                continue;
            }

            var mayBeHeaderOrComment = Fault is null && !HoldsRecords;
            if (mayBeHeaderOrComment && IsRepeatedHeader())
            {
                SetColumns(_rows.ToArray());
                continue;
            }

            if (mayBeHeaderOrComment && IsComment(filled))
            {
                continue;
            }

            if (filled > Columns.Count)
            {
                Fault =
                    $"the row has {filled} cells, but the table has {DisplayText.Count(Columns.Count, "column")}; "
                    + "quote any cell that holds the separator";
            }

            return true;
        }

        return false;
    }

    /// <summary>A second reader of the same rows from their start, to look ahead with.</summary>
    public Table Reopen() =>
        new(File, _open, _shape, ownsFile: false) { Separator = Separator, HoldsRecords = HoldsRecords };

    public void Dispose()
    {
        _rows.Dispose();
        if (_ownsFile)
        {
            File.Dispose();
        }
    }

    internal bool IsNumber(int column) => _rows.IsNumber(column);

    private int FindOne(string name)
    {
        var exact = Columns.ToList().IndexOf(name);
        if (exact >= 0)
        {
            return exact;
        }

        var key = Headings.Key(name);
        return key.Length > 0 ? Array.IndexOf(_keys, key) : -1;
    }

    /// <summary>Adds to a heading the unit that the present row gives for its column.</summary>
    private string AppendUnit(string heading, int column)
    {
        if (column != _headerColumn && TableShapeDetector.UnitIn(_rows[column]) is { } unit)
        {
            return $"{heading} ({unit})";
        }

        return heading;
    }

    private bool IsComment(int filled)
    {
        var first = _rows[0];
        if (first is not ['#', ..] || first is "#N/A" or "#DIV/0!" or "#VALUE!" or "#REF!" or "#NUM!" or "#NAME?")
        {
            return false;
        }

        // A full row may be data that starts with a hash, unless it reads as a comment or an InfluxDB annotation.
        var isFullRow = filled == Columns.Count && filled != 1;
        return !isFullRow || first is ['#', ' ', ..] or "#" or "#group" or "#datatype" or "#default";
    }

    /// <summary>Whether the row is a header below the first, as in joined files and InfluxDB's exports.</summary>
    private bool IsRepeatedHeader()
    {
        if (_headerColumn < 0)
        {
            return false;
        }

        var cell = _rows[_headerColumn].TrimStart('\uFEFF').Trim('"');
        return cell.Equals(Columns[_headerColumn], StringComparison.OrdinalIgnoreCase);
    }

    private void SetColumns(string[] headings)
    {
        // Numerical tools mark the header as a comment. Between spaces, the mark becomes a cell of its own.
        if (headings is ["#" or "%", _, ..] && _rows is DelimitedRows { SplitsAtSpaces: true })
        {
            headings = headings[1..];
        }

        if (headings.Length > 0)
        {
            headings[0] = CleanFirstHeading(headings[0]);
        }

        if (headings.SequenceEqual(Columns))
        {
            return;
        }

        Columns = headings;
        _keys = Array.ConvertAll(headings, Headings.Key);
        var timeHeading = File.Options.DateColumn ?? File.Options.TimeColumn ?? "time";
        _headerColumn = HasHeader ? Find(["table", timeHeading, .. Headings.Time]) : -1;
    }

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
