using System.Diagnostics.CodeAnalysis;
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
    private readonly TableHeader _header;

    private Table(InputFile file, Func<Rows> open, TableShape shape, bool ownsFile, bool looksAhead = false)
    {
        File = file;
        _open = open;
        _shape = shape;
        _ownsFile = ownsFile;
        _rows = open();
        Numbers = new TableNumbers(this);
        Filter = new RowFilter(this, looksAhead ? [] : file.Options.Where);
        _header = new TableHeader(_rows, file);
        _header.ReadFirst(shape);
        AdoptHeadings();
    }

    public InputFile File { get; }

    /// <summary>Whether the file or the user names the columns. If not, they are named 1, 2, 3 and so on.</summary>
    public bool HasHeader => _shape.HasHeader || File.Options.Columns.Count > 0;

    /// <summary>The headings. A file of several tables gets a new list at each header that differs.</summary>
    public IReadOnlyList<string> Columns { get; private set; } = [];

    public TableNumbers Numbers { get; }

    public RowFilter Filter { get; }

    public TwinColumns Twins { get; private set; }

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

        if (LabViewRows.Recognise(file) is { } measurements)
        {
            var longShape = new TableShape(Skipped: 0, HasHeader: true, Width: 0, TableFit.TimeHeading);
            return new Table(file, measurements, longShape, ownsFile);
        }

        var (separator, shape) = TableShapeDetector.DetectInText(file);
        return new Table(file, () => new DelimitedRows(file.OpenText(), separator, file.Name), shape, ownsFile)
        {
            Separator = separator,
        };
    }

    /// <summary>Finds the column of the first name that exists, ignoring case and punctuation, or returns -1.</summary>
    public int Find(params ReadOnlySpan<string> names) => _header.Find(names);

    /// <summary>Finds the column that the user has named with an option, and throws if there is none.</summary>
    public int Require(string name, string option)
    {
        var column = Find(name);
        return column >= 0 ? column : throw new BadInputException(DescribeUnknownColumn(name, option));
    }

    public string DescribeUnknownColumn(string name, string option) =>
        $"{File.Name}: {option} names the column '{Excerpt.Of(name)}', "
        + $"but {DescribeColumns()}{Spelling.Suggestion(name, Columns)}";

    /// <summary>Finds a column, or else the tag of that name in a file of records.</summary>
    public int FindColumnOrTag(string name) => Find(name, RecordFields.TagPrefix + name);

    /// <inheritdoc cref="TableHeader.FindZonedTime"/>
    public int FindZonedTime() => _header.FindZonedTime();

    /// <inheritdoc cref="TableHeader.StatedUnit"/>
    public string? StatedUnit(int column) => _header.StatedUnit(column);

    /// <summary>The column that names the asset, or -1.</summary>
    public int FindAsset()
    {
        if (File.Options.AssetColumn is not { } name)
        {
            return Find(Headings.Asset);
        }

        var column = FindColumnOrTag(name);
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

            if (Fault is null && filled == 0 && NotFiniteColumns.IsEmpty)
            {
                continue;
            }

            var mayBeHeaderOrComment = Fault is null && !HoldsRecords;
            if (mayBeHeaderOrComment && _header.TryTakeRow())
            {
                AdoptHeadings();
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

            // The cells of a faulty row may be in the wrong columns, so it is always passed on to be reported.
            if (Fault is not null)
            {
                return true;
            }

            if (Filter.KeepsRow())
            {
                Twins.RequireAgreement();
                return true;
            }
        }

        Filter.WarnIfNoRowWasKept();
        return false;
    }

    /// <summary>A second reader from the start, to look ahead with. It sees the rows that are not chosen too.</summary>
    public Table Reopen() =>
        new(File, _open, _shape, ownsFile: false, looksAhead: true)
        {
            Separator = Separator,
            HoldsRecords = HoldsRecords,
        };

    public void Dispose()
    {
        _rows.Dispose();
        if (_ownsFile)
        {
            File.Dispose();
        }
    }

    internal ReadOnlySpan<int> NotFiniteColumns => _rows.NotFiniteColumns;

    internal bool IsNumber(int column) => _rows.IsNumber(column);

    /// <summary>Looks up again the columns that are watched in every row.</summary>
    [MemberNotNull(nameof(Twins))]
    private void AdoptHeadings()
    {
        Columns = _header.Columns;
        Twins = new TwinColumns(this);
        Filter.FindColumns();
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
}
