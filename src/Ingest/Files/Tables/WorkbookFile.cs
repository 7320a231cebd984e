using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Checks a spreadsheet workbook, and chooses the sheet to read.</summary>
internal static class WorkbookFile
{
    private const int MaxSheets = 200;

    // A large sheet that unpacks to many times its size is refused, so that a small file cannot take unbounded work.
    private const int MaxCompressionRatio = 200;
    private const long MaxUncheckedSheetBytes = 16 << 20;

    /// <summary>ExcelDataReader holds a workbook's shared texts and styles in memory.</summary>
    private const long MaxSharedBytes = 64 << 20;

    static WorkbookFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>
    /// Picks the sheet that the user names, or else the first visible one that looks most like a table.
    /// </summary>
    public static (Func<Rows> Open, TableShape Shape) ChooseSheet(InputFile file)
    {
        var errorCells = Guard(file.Name, () => InspectArchive(file));
        if (errorCells > 0)
        {
            file.Warn(
                $"read as empty, for an error such as #DIV/0!: {DisplayText.Count(errorCells, "cell")} of the workbook"
            );
        }

        var sheets = ListSheets(file);
        var candidates = sheets.FindAll(sheet => sheet.Shape is not null);
        if (candidates.MaxBy(sheet => sheet.Shape!.Certainty) is not { Shape: { } shape } best)
        {
            var names = string.Join(", ", sheets.Select(sheet => $"'{Excerpt.Of(sheet.Name)}'"));
            throw new BadInputException($"{file.Name}: set --sheet to one of {names}");
        }

        var equallyGood = candidates.Count(sheet => sheet.Shape!.Certainty == shape.Certainty);
        if (equallyGood > 1)
        {
            file.Warn(
                $"{DisplayText.Count(equallyGood, "sheet")} hold tables, and only '{Excerpt.Of(best.Name)}' is read; "
                    + "choose another with --sheet"
            );
        }

        return (() => new SheetRows(OpenSheet(file, best.Index), file.Name, ownsReader: true), shape);
    }

    /// <summary>Turns any failure into bad input, since damage makes ExcelDataReader throw all kinds.</summary>
    public static T Guard<T>(string fileName, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (BadInputException or OutOfMemoryException))
        {
            throw new BadInputException(
                $"{fileName}: this is not a workbook that can be read ({Excerpt.Of(error.Message)}); "
                    + "save it as xlsx or CSV, with no password",
                error
            );
        }
    }

    private static List<Sheet> ListSheets(InputFile file)
    {
        var sheets = new List<Sheet>();
        var wanted = file.Options.Sheet?.Trim();
        using var reader = OpenSheet(file, index: 0);
        do
        {
            var name = reader.Name?.Trim() ?? "";
            var isCandidate = wanted is null
                ? reader.VisibleState is null or "visible"
                : wanted.Equals(name, StringComparison.OrdinalIgnoreCase);
            TableShape? shape = null;
            if (isCandidate)
            {
                shape = TableShapeDetector.Detect(new SheetRows(reader, file.Name, ownsReader: false), file.Options);
            }

            sheets.Add(new Sheet(sheets.Count, name, shape));
        } while (sheets.Count < MaxSheets && Guard(file.Name, reader.NextResult));

        return sheets;
    }

    private static IExcelDataReader OpenSheet(InputFile file, int index)
    {
        IExcelDataReader Open()
        {
            var reader = ExcelReaderFactory.CreateReader(file.OpenBytes());
            for (var skipped = 0; skipped < index; skipped++)
            {
                reader.NextResult();
            }

            return reader;
        }

        return Guard(file.Name, Open);
    }

    /// <summary>Refuses an xlsx file that is too large, before ExcelDataReader loads it.</summary>
    /// <returns>The number of error cells, which ExcelDataReader would silently give as empty ones.</returns>
    private static int InspectArchive(InputFile file)
    {
        using var bytes = file.OpenBytes();
        var isZipArchive = bytes.ReadByte() == 'P';
        if (!isZipArchive)
        {
            return 0;
        }

        using var archive = new ZipArchive(bytes);
        if (archive.Entries.Any(IsOversized))
        {
            var limit = $"{MaxSharedBytes >> 20} MB of text, or unpacks over {MaxCompressionRatio} times";
            throw new BadInputException($"{file.Name}: the workbook passes the limit of {limit}; save it as CSV");
        }

        return archive.Entries.Where(part => IsSheet(part) && IsXml(part)).Sum(CountErrorCells);
    }

    private static bool IsOversized(ZipArchiveEntry part)
    {
        if (IsSheet(part))
        {
            return part.Length > Math.Max(MaxUncheckedSheetBytes, MaxCompressionRatio * part.CompressedLength);
        }

        return part.Length > MaxSharedBytes && IsXml(part);
    }

    private static bool IsSheet(ZipArchiveEntry part) =>
        part.FullName.Contains("worksheets/", StringComparison.OrdinalIgnoreCase);

    private static bool IsXml(ZipArchiveEntry part) => part.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase);

    private static int CountErrorCells(ZipArchiveEntry sheet)
    {
        using var xml = XmlReader.Create(sheet.Open(), new XmlReaderSettings { CloseInput = true });
        var errors = 0;
        while (xml.Read())
        {
            // An error cell is written <c t="e">.
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" } && xml.GetAttribute("t") == "e")
            {
                errors++;
            }
        }

        return errors;
    }

    /// <param name="Shape">Null for a sheet that is hidden, or is not the one that the user named.</param>
    private sealed record Sheet(int Index, string Name, TableShape? Shape);
}
