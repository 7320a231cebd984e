using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Finds a table's separator and header from the first rows of its file.</summary>
/// <remarks>
/// A row is data if it holds a time or a number, and the commonest length of such rows is the table's width. The
/// header is the fullest row above the data that names a time column. If no row names one, the header is the row just
/// above the data, provided that it has the table's width.
/// </remarks>
internal static class TableShapeDetector
{
    // Detection reads only the file's start, but always a few rows, however long they are.
    private const int MinRowsExamined = 3;
    private const int MaxRowsExamined = 200;
    private const int MaxCharactersExamined = 1 << 17;

    /// <summary>Each cell counts as this much longer, so that empty cells use up the budget too.</summary>
    private const int CellOverheadCharacters = 4;

    /// <summary>Of two separators that fit equally well, the earlier is taken.</summary>
    private static readonly char[] Separators = ['\t', ';', ',', '|', ' ', DelimitedRows.None];

    /// <summary>Tries each usual separator, and takes the one under which the file looks most like a table.</summary>
    public static (char Separator, TableShape Shape) DetectInText(InputFile file)
    {
        if (ReadDeclaredSeparator(file) is { } declared)
        {
            return (declared, Detect(new DelimitedRows(file.OpenText(), declared, file.Name), file.Options, skip: 1));
        }

        var bestSeparator = DelimitedRows.None;
        TableShape? best = null;
        foreach (var separator in Separators)
        {
            var shape = Detect(new DelimitedRows(file.OpenText(), separator, file.Name), file.Options);
            var splitsNumbers = separator == ',' && !shape.HasHeader && file.Options.DecimalMark == DecimalMark.Comma;
            var isUsable = (shape.Width > 1 || separator == DelimitedRows.None) && !splitsNumbers;
            if (isUsable && (best is null || shape.Certainty > best.Certainty))
            {
                bestSeparator = separator;
                best = shape;
            }

            if (best?.Certainty == TableFit.TimeHeading)
            {
                break;
            }
        }

        return (bestSeparator, best!);
    }

    /// <summary>Examines the first rows, and disposes of the reader.</summary>
    public static TableShape Detect(Rows reader, ReadOptions options, int skip = 0)
    {
        var rows = ReadFirstRows(reader).Skip(skip).Where(row => CountFilled(row.Cells) > 0).ToList();
        if (rows.Count == 0)
        {
            return new TableShape(skip, HasHeader: false, Width: 0, TableFit.None);
        }

        var timeColumn = options.DateColumn ?? options.TimeColumn;
        var timeKey = timeColumn is null ? null : Headings.Key(timeColumn);
        bool IsUsualTime(string cell) =>
            TimeHeading.NamesTime(cell) || options.OtherTimeHeadings.Any(key => key == Headings.Key(cell));
        bool NamesTime(string cell) => timeKey is null ? IsUsualTime(cell) : Headings.Key(cell) == timeKey;
        var splitsAtSpaces = reader is DelimitedRows { SplitsAtSpaces: true };
        var shape = DetectIn(rows, NamesTime, splitsAtSpaces);
        if (shape.HasHeader && new TitleBlock(rows, NamesTime).FindHeaderBelow(shape.Skipped) is { } header)
        {
            return DetectIn(rows[header..], NamesTime, splitsAtSpaces) with { HasTitleBlock = true };
        }

        return shape;
    }

    public static bool IsData(string[] cells) =>
        !cells[0].StartsWith('#') && cells.Any(cell => IsTime(cell) || NumberText.IsQuantity(cell));

    private static TableShape DetectIn(List<Row> rows, Predicate<string> namesTime, bool splitsAtSpaces)
    {
        var width = CommonestDataWidth(rows);
        var timeHeaders = rows.FindAll(row => IsTimeHeader(row.Cells, namesTime, width));
        if (timeHeaders.Count == 0)
        {
            return FromFirstDataRow(rows, width);
        }

        var header = ChooseTimeHeader(rows, timeHeaders);
        var fit = FitOfTimeHeader(header.Cells, width, splitsAtSpaces);
        return new TableShape(header.Index, HasHeader: true, header.Cells.Length, fit)
        {
            HasUnitsRow = HasUnitsRow(rows, header, Array.FindIndex(header.Cells, namesTime)),
        };
    }

    /// <summary>Reads a first line such as <c>sep=;</c>, with which Excel names the separator.</summary>
    private static char? ReadDeclaredSeparator(InputFile file)
    {
        using var text = file.OpenText();
        Span<char> buffer = stackalloc char["\"sep=;\"".Length];
        var start = buffer[..text.ReadBlock(buffer)].TrimStart('"');
        if (start is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var separator, '\r' or '\n' or '"', ..])
        {
            return separator;
        }

        return null;
    }

    private static List<Row> ReadFirstRows(Rows reader)
    {
        var rows = new List<Row>();
        var characters = 0;
        bool WantsMore() =>
            rows.Count < MinRowsExamined || (rows.Count < MaxRowsExamined && characters < MaxCharactersExamined);

        using (reader)
        {
            try
            {
                while (WantsMore() && reader.Read())
                {
                    var cells = reader.ToArray();
                    rows.Add(new Row(rows.Count, cells));
                    characters += cells.Sum(cell => cell.Length + CellOverheadCharacters);
                }
            }
            catch (BadInputException) when (rows.Count > 0)
            {
                // This may be the wrong separator. Under the right one, reading meets the fault again and reports it.
            }
        }

        return rows;
    }

    /// <returns>0 when there are no rows of data.</returns>
    public static int CommonestDataWidth(List<Row> rows)
    {
        var rowsByWidth = rows.Where(row => IsData(row.Cells)).CountBy(row => row.Cells.Length);
        return rowsByWidth.OrderByDescending(count => count.Value).FirstOrDefault().Key;
    }

    /// <summary>
    /// Takes the fullest above the data. Of equals it takes the last, unless that gives units or is a repeat.
    /// </summary>
    private static Row ChooseTimeHeader(List<Row> rows, List<Row> timeHeaders)
    {
        var firstData = rows.Find(row => row.Index > timeHeaders[0].Index && IsData(row.Cells));
        var aboveData = timeHeaders.FindAll(row => row.Index < (firstData?.Index ?? int.MaxValue));
        var mostFilled = aboveData.Max(row => CountFilled(row.Cells));
        var fullest = aboveData.FindAll(row => CountFilled(row.Cells) == mostFilled);
        var last = fullest.Last(row => !fullest.Exists(above => above.Index + 1 == row.Index));
        return fullest.First(row => row.Cells.SequenceEqual(last.Cells));
    }

    private static bool HasUnitsRow(List<Row> rows, Row header, int timeColumn)
    {
        if (rows.Find(row => row.Index == header.Index + 1) is not { } below)
        {
            return false;
        }

        var data = rows.Find(row => row.Index > below.Index && IsData(row.Cells));
        return UnitsRow.NamesKnownUnits(below.Cells)
            || (data is not null && UnitsRow.IsAbove(below.Cells, data.Cells, timeColumn));
    }

    private static TableFit FitOfTimeHeader(string[] header, int width, bool splitsAtSpaces)
    {
        // Spaces also split a title or a single heading, so a word or two above wider data proves nothing.
        if (splitsAtSpaces && header.Length < width && CountFilled(header) <= 2)
        {
            return TableFit.None;
        }

        if (header.Length > 1)
        {
            return TableFit.TimeHeading;
        }

        var holdsOtherSeparator = header[0].AsSpan().ContainsAny(",;\t|");
        return holdsOtherSeparator ? TableFit.None : TableFit.LoneTime;
    }

    private static TableShape FromFirstDataRow(List<Row> rows, int width)
    {
        var first = rows.FindIndex(row => row.Cells.Length == width && IsData(row.Cells));
        if (first < 0)
        {
            return new TableShape(rows[0].Index, HasHeader: true, rows[0].Cells.Length, TableFit.None);
        }

        // Of several lone words above a list, the first is its heading. The others are bad values, to be reported.
        while (width == 1 && first > 1 && IsWordJustAbove(rows[first - 2], rows[first - 1]))
        {
            first--;
        }

        if (first > 1 && IsHeaderAboveUnits(rows[first - 2], rows[first - 1], width))
        {
            return new TableShape(rows[first - 2].Index, HasHeader: true, width, TableFit.Headings)
            {
                HasUnitsRow = true,
            };
        }

        if (first > 0 && CanBeHeader(rows[first - 1].Cells, width))
        {
            var fit = width > 1 ? TableFit.Headings : TableFit.LoneHeading;
            return new TableShape(rows[first - 1].Index, HasHeader: true, width, fit);
        }

        return new TableShape(rows[first].Index, HasHeader: false, width, TableFit.Numbers);
    }

    private static bool IsHeaderAboveUnits(Row upper, Row lower, int width)
    {
        var isFullHeader = width > 1 && upper.Cells.Length == width && CountFilled(upper.Cells) == width;
        return isFullHeader && upper.Index + 1 == lower.Index && UnitsRow.NamesKnownUnits(lower.Cells);
    }

    private static bool IsWordJustAbove(Row upper, Row lower) =>
        upper.Index + 1 == lower.Index && upper.Cells is [var word] && word.All(char.IsLetter);

    private static bool CanBeHeader(string[] cells, int width)
    {
        var isComment = width == 1 && cells[0].StartsWith('#');
        return cells.Length == width && !isComment;
    }

    public static bool IsTimeHeader(string[] cells, Predicate<string> namesTime, int width)
    {
        return Array.Exists(cells, namesTime) && !cells.Any(IsTime) && !IsNote(cells, width);
    }

    /// <summary>A note above the table, such as "Time zone: UTC" or "Date,2026-01-31", may name a time too.</summary>
    private static bool IsNote(string[] cells, int width)
    {
        var startsWithLabel = width > 1 && cells[0].EndsWith(':');
        var isNameAndValue = width > 2 && CountFilled(cells) == 2 && IsData(cells);
        return startsWithLabel || isNameAndValue;
    }

    public static int CountFilled(string[] cells) => cells.Count(cell => cell.Length > 0);

    private static bool IsTime(string cell)
    {
        if (NumberText.IsQuantity(cell))
        {
            return false;
        }

        return WrittenTime.TryRead(cell, out _) || (cell.Contains(':') && WrittenClock.TryRead(cell, out _));
    }

    /// <param name="Index">The row's place in the file, from 0. Blank rows count.</param>
    internal sealed record Row(int Index, string[] Cells);
}
