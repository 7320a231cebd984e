using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Recognises and reads the row under a header that gives each column's unit of measure.</summary>
internal static class UnitsRow
{
    /// <summary>What is written for a column with no unit. Campbell loggers give RN for their record number.</summary>
    private static readonly HashSet<string> NoUnit = new(
        ["", "-", "--", "–", "1", "#", "n/a", "na", "none", "unitless", "RN"],
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>What an export may write in the place of a unit: a column's data type, or a missing value.</summary>
    private static readonly HashSet<string> NotUnits = new(
        ["float", "float32", "float64", "double", "int", "int32", "int64", "integer", "long", "number", "NaN", "null"],
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>The ways in which a Campbell logger says that it made a value from its samples.</summary>
    private static readonly string[] Processing =
    [
        "",
        "Smp",
        "Avg",
        "Min",
        "Max",
        "Tot",
        "Std",
        "Med",
        "WVc",
        "TMn",
        "TMx",
    ];

    /// <summary>Returns a cell's unit without its brackets, or null if the cell gives none.</summary>
    public static string? TextOf(string cell)
    {
        var text = cell is ['[', .., ']'] or ['(', .., ')'] ? cell[1..^1].Trim() : cell;
        return NoUnit.Contains(text) || NotUnits.Contains(text) ? null : text;
    }

    public static bool NamesKnownUnits(string[] cells)
    {
        if (TableShapeDetector.IsData(cells))
        {
            return false;
        }

        // One unit is enough only when the row holds little else.
        var units = cells.Count(cell => UnitOfMeasure.IsKnown(cell) || cell is "-" or ['[', .., ']'] or ['(', .., ')']);
        return units > 1 || (units == 1 && cells.Skip(1).Count(cell => cell.Length > 0) <= 1);
    }

    /// <summary>
    /// Whether a row gives units, even ones that we do not know. It then has no time, and has words above numbers.
    /// </summary>
    public static bool IsAbove(string[] cells, string[] data, int timeColumn)
    {
        if (TableShapeDetector.IsData(cells) || cells[0].StartsWith('#') || cells.Length != data.Length)
        {
            return false;
        }

        var timeCell = cells.ElementAtOrDefault(timeColumn) ?? "";
        var describesTime = TextOf(timeCell) is null || TimeHeading.Describes(timeCell);
        var others = Enumerable
            .Range(0, cells.Length)
            .Where(column => column != timeColumn && cells[column].Length > 0)
            .ToList();
        var namesUnit = others.Exists(column => UnitOfMeasure.IsKnown(cells[column]));
        var isAboveNumbers = others.TrueForAll(column =>
            NumberText.IsQuantity(data[column]) || data[column] is "" or "NAN"
        );
        return isAboveNumbers && (describesTime || namesUnit);
    }

    /// <summary>
    /// Whether this is the row of Avg, Min and the like that a Campbell TOA5 file has under its units.
    /// </summary>
    public static bool IsProcessingRow(string[] cells) => cells.All(Processing.Contains);
}
