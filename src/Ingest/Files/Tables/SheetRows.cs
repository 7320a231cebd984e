using System.Globalization;
using ExcelDataReader;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads one sheet of a workbook, and writes each cell out as a clean CSV file would have it.</summary>
internal sealed class SheetRows(IExcelDataReader reader, string file, bool ownsReader) : Rows(file)
{
    /// <summary>The cells that are merged downwards and have not been reached yet, from the top.</summary>
    private readonly Queue<CellRange> _comingMerges = new(
        (reader.MergeCells ?? []).Where(range => range.ToRow > range.FromRow).OrderBy(range => range.FromRow)
    );

    private readonly Dictionary<int, (int LastRow, object? Value)> _mergeOfColumn = [];
    private readonly HashSet<int> _numberColumns = [];

    /// <summary>ExcelDataReader counts rows from 0.</summary>
    private long RowIndex => Line - 1;

    public override bool Read()
    {
        Count = 0;
        Line++;
        _numberColumns.Clear();
        return WorkbookFile.Guard(FileName, ReadCells);
    }

    public override bool IsNumber(int column) => _numberColumns.Contains(column);

    public override void Dispose()
    {
        if (ownsReader)
        {
            reader.Dispose();
        }
    }

    private bool ReadCells()
    {
        if (!reader.Read())
        {
            return false;
        }

        StartMerges();
        var end = 0;
        for (var column = 0; column < reader.FieldCount; column++)
        {
            var value = reader.GetValue(column) ?? MergedValue(column);
            end = PutCell(column, TextOf(value, column), end);
            if (value is double or int)
            {
                _numberColumns.Add(column);
            }
        }

        return true;
    }

    /// <summary>Keeps the value of each merged cell that starts in this row, since it holds for all its rows.</summary>
    private void StartMerges()
    {
        while (_comingMerges.TryPeek(out var range) && range.FromRow <= RowIndex)
        {
            _comingMerges.Dequeue();
            var value = range.FromColumn < reader.FieldCount ? reader.GetValue(range.FromColumn) : null;
            _mergeOfColumn[range.FromColumn] = (range.ToRow, value);
        }
    }

    private object? MergedValue(int column) =>
        _mergeOfColumn.TryGetValue(column, out var merge) && merge.LastRow >= RowIndex ? merge.Value : null;

    private string? TextOf(object? value, int column) =>
        value switch
        {
            DateTime time => TextOfTime(time),
            double number => TextOfNumber(number, reader.GetNumberFormatString(column)),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };

    private static string TextOfTime(DateTime time)
    {
        // A bare time of day falls on day 0, in either of Excel's two date systems.
        var isTimeOfDay = time is { Year: < 1900 } or { Year: 1904, DayOfYear: 1 };
        return time.ToString(isTimeOfDay ? "HH:mm:ss.fff" : "yyyy-MM-dd'T'HH:mm:ss.fff", CultureInfo.InvariantCulture);
    }

    /// <summary>Writes a number with the unit that its format shows, as in <c>0%</c> or <c>0.00 "mV"</c>.</summary>
    private static string TextOfNumber(double number, string? format)
    {
        if (format is [.., '0' or '#', '%'])
        {
            return string.Create(CultureInfo.InvariantCulture, $"{number * 100:G15} %");
        }

        if (format?.Split('"') is [_, var unit, ""] && UnitOfMeasure.IsKnown(unit.Trim()))
        {
            return string.Create(CultureInfo.InvariantCulture, $"{number} {unit.Trim()}");
        }

        return number.ToString(CultureInfo.InvariantCulture);
    }
}
