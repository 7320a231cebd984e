using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Where a table starts below its title rows, found from the file's first rows.</summary>
/// <param name="Skipped">How many rows stand above the header, or above the data when there is no header.</param>
/// <param name="Certainty">How well the rows fit, to choose among separators and sheets.</param>
internal sealed record TableShape(int Skipped, bool HasHeader, int Width, TableShape.Fit Certainty)
{
    private const int RowsExamined = 200;
    private const int CharactersExamined = 1 << 17;

    internal enum Fit
    {
        None,
        Numbers,
        LoneHeading,
        Headings,
        LoneTime,
        TimeHeading,
    }

    /// <summary>Whether the row under the header gives each column's unit.</summary>
    public bool HasUnitsRow { get; init; }

    public static string? UnitIn(ReadOnlySpan<char> cell) =>
        cell.Trim("()[]") is var symbol && UnitOfMeasure.IsKnown(symbol) ? symbol.ToString() : null;

    /// <summary>Tries each usual separator, and takes the one under which the file looks most like a table.</summary>
    public static (char Separator, TableShape Shape) OfText(InputFile file)
    {
        using (var text = file.OpenText())
        {
            Span<char> start = stackalloc char[7];
            if (
                start[..text.ReadBlock(start)].TrimStart('"')
                is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared, '\r' or '\n' or '"', ..]
            )
            {
                return (declared, Of(new DelimitedRows(file.OpenText(), declared, file.Name), file.Options, skip: 1));
            }
        }

        (char Separator, TableShape Shape)? best = null;
        foreach (var separator in (ReadOnlySpan<char>)['\t', ';', ',', '|', ' ', DelimitedRows.None])
        {
            var shape = Of(new DelimitedRows(file.OpenText(), separator, file.Name), file.Options);
            var splitsNumbers = separator == ',' && !shape.HasHeader && file.Options.DecimalMark == DecimalMark.Comma;
            if (
                (shape.Width > 1 || separator == DelimitedRows.None)
                && !splitsNumbers
                && (best is null || shape.Certainty > best.Value.Shape.Certainty)
            )
            {
                best = (separator, shape);
            }

            if (best?.Shape.Certainty == Fit.TimeHeading)
            {
                break;
            }
        }

        return best!.Value;
    }

    /// <summary>Examines the first rows, and disposes of the reader.</summary>
    public static TableShape Of(Rows reader, ReadOptions options, int skip = 0)
    {
        var rows = FirstRows(reader).Index().Skip(skip).Where(row => row.Item.Any(cell => cell.Length > 0)).ToList();
        var named = (options.DateColumn ?? options.TimeColumn) is { } column ? [Headings.Key(column)] : Headings.Time;
        var width = rows.Where(row => IsData(row.Item))
            .CountBy(row => row.Item.Length)
            .OrderByDescending(count => count.Value)
            .FirstOrDefault()
            .Key;

        // A note above the table, such as "Time zone: UTC" or "Date,2026-01-31", may hold a time's name too.
        var timed = rows.Where(row =>
                row.Item.Any(cell => named.Contains(Headings.Key(cell)))
                && !row.Item.Any(IsTime)
                && !IsNote(row.Item, width)
            )
            .ToList();
        if (timed.Count > 0)
        {
            var dataStart = rows.FirstOrDefault(
                row => row.Index > timed[0].Index && IsData(row.Item),
                (Index: int.MaxValue, Item: [])
            ).Index;
            var (index, cells) = timed.Where(row => row.Index < dataStart).MaxBy(row => Filled(row.Item));
            var fits =
                width == 0
                || cells.Length >= width
                || Filled(cells) > 2
                || reader is not DelimitedRows { SplitsAtSpaces: true };
            return new(
                index,
                true,
                cells.Length,
                !fits ? Fit.None
                    : cells.Length > 1 ? Fit.TimeHeading
                    : IsLone(cells[0]) ? Fit.LoneTime
                    : Fit.None
            )
            {
                HasUnitsRow = rows.Exists(row => row.Index == index + 1 && IsUnits(row.Item)),
            };
        }

        var first = rows.FindIndex(row => row.Item.Length == width && IsData(row.Item));
        if (first < 0)
        {
            if (rows.Count == 0)
            {
                return new(skip, false, 0, Fit.None);
            }

            return new(rows[0].Index, true, rows[0].Item.Length, Fit.None);
        }

        // Of several lone words above a list, the first is its heading and the others are bad values, which must be reported.
        while (
            width == 1
            && first > 1
            && rows[first - 2] is ({ } line, [var word])
            && line + 1 == rows[first - 1].Index
            && word.All(char.IsLetter)
        )
        {
            first--;
        }

        if (
            first > 0
            && rows[first - 1] is var above
            && above.Item.Length == width
            && !(width == 1 && above.Item[0].StartsWith('#'))
        )
        {
            return new(above.Index, true, width, width > 1 ? Fit.Headings : Fit.LoneHeading);
        }

        return new(rows[first].Index, false, width, Fit.Numbers);
    }

    private static List<string[]> FirstRows(Rows reader)
    {
        var rows = new List<string[]>();
        using (reader)
        {
            try
            {
                for (
                    var size = 0;
                    rows.Count < RowsExamined && (size < CharactersExamined || rows.Count < 3) && reader.Read();

                )
                {
                    rows.Add(reader.ToArray());
                    size += rows[^1].Sum(cell => cell.Length + 4);
                }
            }
            catch (BadInputException) when (rows.Count > 0)
            {
                // This may be the wrong separator. Under the right one, reading meets the fault again and reports it.
            }
        }

        return rows;
    }

    private static bool IsNote(string[] row, int width) =>
        (width > 1 && row[0].EndsWith(':')) || (Filled(row) == 2 && width > 2 && IsData(row));

    private static bool IsUnits(string[] row) =>
        !IsData(row)
        && row.Count(cell => UnitIn(cell) is not null || cell is "-" or ['[', .., ']'] or ['(', .., ')']) is var units
        && units > 0
        && (units > 1 || Filled(row[1..]) <= 1);

    private static bool IsLone(string heading) => !heading.AsSpan().ContainsAny(",;\t|");

    private static int Filled(string[] row) => row.Count(cell => cell.Length > 0);

    private static bool IsData(string[] row) =>
        !row[0].StartsWith('#') && row.Any(cell => IsTime(cell) || NumberText.IsQuantity(cell));

    private static bool IsTime(string cell) =>
        !NumberText.IsQuantity(cell)
        && (WrittenTime.TryRead(cell, out _) || (cell.Contains(':') && WrittenTime.TryReadClock(cell, out _)));
}
