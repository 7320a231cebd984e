using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>One sheet of a workbook, with its cells written out as a clean CSV file would have them.</summary>
internal sealed class SheetRows : Rows
{
    private const int MaxSheets = 200;
    private const int MaxInflation = 200;
    private const long MaxSharedBytes = 64 << 20;

    private readonly IExcelDataReader _reader;
    private readonly Queue<CellRange> _merges;
    private readonly Dictionary<int, (int LastRow, object? Value)> _merged = [];
    private readonly HashSet<int> _numbers = [];
    private readonly bool _ownsReader;

    static SheetRows() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    private SheetRows(IExcelDataReader reader, string file, bool ownsReader)
        : base(file)
    {
        _reader = reader;
        _ownsReader = ownsReader;
        _merges = new(
            (reader.MergeCells ?? []).Where(range => range.ToRow > range.FromRow).OrderBy(range => range.FromRow)
        );
    }

    /// <summary>Picks the sheet that the user names, or else the first visible one that looks most like a table.</summary>
    public static (Func<Rows> Open, TableShape Shape) Choose(InputFile file)
    {
        Inspect(file);
        var sheets = new List<(int Index, string Name, TableShape? Shape)>();
        var wanted = file.Options.Sheet;
        using (var reader = OpenAt(file, 0))
        {
            do
            {
                var title = reader.Name?.Trim() ?? "";
                var eligible = wanted?.Trim().Equals(title, StringComparison.OrdinalIgnoreCase)
                    ?? reader.VisibleState is null or "visible";
                var found = eligible
                    ? TableShape.Of(new SheetRows(reader, file.Name, ownsReader: false), file.Options)
                    : null;
                sheets.Add((sheets.Count, title, found));
            } while (sheets.Count < MaxSheets && Guarded(file.Name, reader.NextResult));
        }

        var ranked = sheets
            .Where(sheet => sheet.Shape is not null)
            .OrderByDescending(sheet => sheet.Shape!.Certainty)
            .ToList();
        if (ranked is not [var (index, name, shape), ..])
        {
            throw new BadInputException(
                $"{file.Name}: set --sheet to one of {string.Join(", ", sheets.Select(sheet => $"'{Excerpt.Of(sheet.Name)}'"))}"
            );
        }

        if (ranked.Count(sheet => sheet.Shape!.Certainty == shape!.Certainty) is > 1 and var alike)
        {
            file.Warn(
                $"{DisplayText.Count(alike, "sheet")} hold tables, and only '{Excerpt.Of(name)}' is read; choose another with --sheet"
            );
        }

        return (() => new SheetRows(OpenAt(file, index), file.Name, ownsReader: true), shape!);
    }

    public override bool Read()
    {
        Count = 0;
        Line = Line + 1;
        _numbers.Clear();
        return Guarded(FileName, ReadCells);
    }

    public override bool IsNumber(int column) => _numbers.Contains(column);

    public override void Dispose()
    {
        if (_ownsReader)
        {
            _reader.Dispose();
        }
    }

    private static IExcelDataReader OpenAt(InputFile file, int sheet) => Guarded(file.Name, () =>
        {
            var reader = ExcelReaderFactory.CreateReader(file.OpenBytes());
            for (var passed = 0; passed < sheet; passed++)
            {
                reader.NextResult();
            }

            return reader;
        });

    /// <summary>The library holds a workbook's texts and styles in memory, and gives an error cell as an empty one, so both are looked at first.</summary>
    private static void Inspect(InputFile file) => Guarded(file.Name, () =>
        {
            using var bytes = file.OpenBytes();
            if (bytes.ReadByte() != 'P')
            {
                return true;
            }

            using var archive = new ZipArchive(bytes);
            var oversized = archive.Entries.Any(part =>
                IsSheet(part)
                    ? part.Length > Math.Max(1 << 24, MaxInflation * part.CompressedLength)
                    : part.Length > MaxSharedBytes && part.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
            );
            var limit = $"{MaxSharedBytes >> 20} MB of text, or unpacks over {MaxInflation} times";
            var errors = oversized
                ? throw new BadInputException($"{file.Name}: the workbook passes the limit of {limit}; save it as CSV")
                : archive
                    .Entries.Where(part =>
                        IsSheet(part) && part.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
                    )
                    .Sum(ErrorCellsIn);
            if (errors > 0)
            {
                file.Warn(
                    $"read as empty, for an error such as #DIV/0!: {DisplayText.Count(errors, "cell")} of the workbook"
                );
            }

            return true;
        });

    private static bool IsSheet(ZipArchiveEntry part) =>
        part.FullName.Contains("worksheets/", StringComparison.OrdinalIgnoreCase);

    private static int ErrorCellsIn(ZipArchiveEntry sheet)
    {
        using var xml = XmlReader.Create(sheet.Open(), new XmlReaderSettings { CloseInput = true });
        var errors = 0;
        while (xml.Read())
        {
            errors += xml is { NodeType: XmlNodeType.Element, LocalName: "c" } && xml.GetAttribute("t") == "e" ? 1 : 0;
        }

        return errors;
    }

    /// <summary>The library reports damage through whichever exception it happens to cause.</summary>
    private static T Guarded<T>(string file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (BadInputException or OutOfMemoryException))
        {
            throw new BadInputException(
                $"{file}: this is not a workbook that can be read ({Excerpt.Of(error.Message)}); save it as xlsx or CSV, with no password",
                error
            );
        }
    }

    private bool ReadCells()
    {
        if (!_reader.Read())
        {
            return false;
        }

        // A cell that is merged downwards holds for each of its rows.
        while (_merges.TryPeek(out var range) && range.FromRow < Line)
        {
            _merges.Dequeue();
            _merged[range.FromColumn] = (
                range.ToRow,
                range.FromColumn < _reader.FieldCount ? _reader.GetValue(range.FromColumn) : null
            );
        }

        for (int column = 0, end = 0; column < _reader.FieldCount; column++)
        {
            var value = _reader.GetValue(column)
                ?? (_merged.TryGetValue(column, out var above) && above.LastRow >= Line - 1 ? above.Value : null);
            end = PutCell(column, TextOf(value, column), end);
            if (value is double or int)
            {
                _numbers.Add(column);
            }
        }

        return true;
    }

    private string? TextOf(object? value, int column) =>
        value switch
        {
            // A bare time of day falls on day 0, in either of the two date systems.
            DateTime time => time.ToString(
                time is { Year: < 1900 } or { Year: 1904, DayOfYear: 1 } ? "HH:mm:ss.fff" : "yyyy-MM-dd'T'HH:mm:ss.fff",
                CultureInfo.InvariantCulture
            ),
            double share when _reader.GetNumberFormatString(column) is [.., '0' or '#', '%'] => string.Create(
                CultureInfo.InvariantCulture,
                $"{share * 100:G15} %"
            ),
            double number
                when _reader.GetNumberFormatString(column)?.Split('"') is [_, var unit, ""]
                    && UnitOfMeasure.IsKnown(unit.Trim()) => string.Create(
                CultureInfo.InvariantCulture,
                $"{number} {unit.Trim()}"
            ),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };
}
