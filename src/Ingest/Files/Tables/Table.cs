using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>
/// Any file of rows and columns, read one row at a time. Title rows, blank rows, comments and repeated headers are passed over.
/// </summary>
internal sealed class Table : IDisposable
{
    private readonly Func<Rows> _open;
    private readonly TableShape _shape;
    private readonly Rows _rows;
    private readonly bool _ownsFile;
    private string[] _keys = [];
    private int _headerColumn;

    private Table(InputFile file, Func<Rows> open, TableShape shape, bool ownsFile)
    {
        File = file;
        _open = open;
        _shape = shape;
        _ownsFile = ownsFile;
        _rows = open();
        Numbers = new TableNumbers(this);
        for (var row = 0; row < shape.Skipped + (shape.HasHeader ? 1 : 0); row++)
        {
            _rows.Read();
        }

        var numbered = Enumerable.Range(1, shape.Width).Select(number => number.ToString(CultureInfo.InvariantCulture));
        SetColumns(shape.HasHeader ? _rows.ToArray() : [.. numbered]);
        if (shape.HasUnitsRow && _rows.Read())
        {
            SetColumns([
                .. Columns.Select(
                    (heading, column) =>
                        column != _headerColumn && TableShape.UnitIn(_rows[column]) is { } unit
                            ? $"{heading} ({unit})"
                            : heading
                ),
            ]);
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
        var file = InputFile.Open(path, options);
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
        if (file.IsWorkbook)
        {
            var (sheet, sheetShape) = SheetRows.Choose(file);
            return new Table(file, sheet, sheetShape, ownsFile);
        }

        if (RecordRows.Recognise(file) is { } records)
        {
            return new Table(file, records, new TableShape(0, true, 0, TableShape.Fit.Headings), ownsFile)
            {
                HoldsRecords = true,
            };
        }

        var (separator, shape) = TableShape.OfText(file);
        return new Table(file, () => new DelimitedRows(file.OpenText(), separator, file.Name), shape, ownsFile)
        {
            Separator = separator,
        };
    }

    /// <summary>The column with the first of these names that there is, whatever its letter case and punctuation; -1 for none.</summary>
    public int Find(params ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            var exact = Columns.ToList().IndexOf(name);
            if (
                (
                    exact >= 0 ? exact
                    : Headings.Key(name) is { Length: > 0 } key ? Array.IndexOf(_keys, key)
                    : -1
                )
                is >= 0
                    and var column
            )
            {
                return column;
            }
        }

        return -1;
    }

    /// <summary>The column that the user has named with an option.</summary>
    public int Require(string name, string option)
    {
        if (Find(name) is >= 0 and var column)
        {
            return column;
        }

        throw new BadInputException(
            $"{File.Name}: {option} names the column '{Excerpt.Of(name)}', but {DescribeColumns()}{Spelling.Suggestion(name, Columns)}"
        );
    }

    /// <summary>The column that names the asset, or -1.</summary>
    public int FindAsset()
    {
        if (File.Options.AssetColumn is { } name)
        {
            if (Find(name, Fields.TagPrefix + name) is >= 0 and var column)
            {
                return column;
            }

            return Require(name, "--asset-column");
        }

        return Find(Headings.Asset);
    }

    /// <summary>The heading of a cell in the present row that reads like an event's type, though its column is not for that.</summary>
    public string? StrayEventType() =>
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

        return $"the columns are {string.Join(", ", Columns.Take(30).Select(column => $"'{Excerpt.Of(column)}'"))}{(Columns.Count > 30 ? " and more" : "")}";
    }

    /// <summary>Moves to the next row of data.</summary>
    public bool Read()
    {
        while (_rows.Read())
        {
            File.Tick(_rows.Count);
            Fault = _rows.Fault;
            var filled = _rows.Count;
            while (filled > 0 && _rows[filled - 1].IsEmpty)
            {
                filled--;
            }

            if (Fault is null && (filled == 0 || (!HoldsRecords && (TakeHeader() || IsComment(filled)))))
            {
                continue;
            }

            if (filled > Columns.Count)
            {
                Fault =
                    $"the row has {filled} cells, but the table has {DisplayText.Count(Columns.Count, "column")}; quote any cell that holds the separator";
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

    private bool IsComment(int filled) =>
        _rows[0] is ['#', ..] and not ("#N/A" or "#DIV/0!" or "#VALUE!" or "#REF!" or "#NUM!" or "#NAME?") and var first
        && (
            filled != Columns.Count
            || filled == 1
            || first is ['#', ' ', ..] or "#" or "#group" or "#datatype" or "#default"
        );

    /// <summary>Notices a header below the first, as in joined files and InfluxDB's exports.</summary>
    private bool TakeHeader()
    {
        if (
            _headerColumn < 0
            || !_rows[_headerColumn]
                .TrimStart('\uFEFF')
                .Trim('"')
                .Equals(Columns[_headerColumn], StringComparison.OrdinalIgnoreCase)
        )
        {
            return false;
        }

        SetColumns(_rows.ToArray());
        return true;
    }

    private void SetColumns(string[] headings)
    {
        // Tools for numbers mark the header as a comment, and a joined file has a byte-order mark before each header.
        headings =
            headings is ["#" or "%", _, ..] && _rows is DelimitedRows { SplitsAtSpaces: true }
                ? headings[1..]
                : headings;
        if (headings.Length > 0)
        {
            var first = headings[0].StartsWith('\uFEFF') ? headings[0][1..].Trim('"') : headings[0];
            headings[0] = first is ['#' or '%', _, ..] ? first[1..].Trim() : first;
        }

        if (!headings.SequenceEqual(Columns))
        {
            (Columns, _keys) = (headings, Array.ConvertAll(headings, Headings.Key));
            _headerColumn = !HasHeader
                ? -1
                : Find(["table", File.Options.DateColumn ?? File.Options.TimeColumn ?? "time", .. Headings.Time]);
        }
    }
}
