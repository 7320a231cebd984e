using System.Globalization;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>A table of a result, which may have a chart.</summary>
internal sealed record Listing(string Key, string Title, Field[] Columns, List<object?[]> Rows)
{
    /// <summary>People are shown a curve in twenty steps, which fit on one screen.</summary>
    public const int MaxCurveRowsShown = 21;

    public Func<ChartFile>? Chart { get; init; }

    /// <summary>How many rows people are shown. Files get them all.</summary>
    public int MaxShown { get; init; } = int.MaxValue;

    /// <summary>Whether the rows shown are spread over the table, as suits a curve, instead of the first.</summary>
    public bool IsThinned { get; init; }

    public IEnumerable<string[]> ShownRows()
    {
        var stride = IsThinned && Rows.Count > MaxShown ? (int)Math.Ceiling((Rows.Count - 1.0) / (MaxShown - 1)) : 1;
        return Rows.Where((_, index) => index % stride == 0 || index == Rows.Count - 1)
            .Take(MaxShown)
            .Select(row => Columns.Select((column, index) => column.Format(row[index])).ToArray());
    }

    public CsvFile ToCsv() =>
        new(Array.ConvertAll(Columns, column => column.Key), Rows.Select(row => Array.ConvertAll(row, ToCsvCell)));

    /// <summary>Takes two numeric columns as the points of a chart.</summary>
    public (double X, double Y)[] Points(Field x, Field y) =>
        [.. Cells(x).Select(ToNumber).Zip(Cells(y).Select(ToNumber))];

    public IEnumerable<object?> Cells(Field column)
    {
        var index = Array.FindIndex(Columns, candidate => candidate.Key == column.Key);
        return Rows.Select(row => row[index]);
    }

    private static object? ToCsvCell(object? cell) => cell is object[] items ? string.Join("; ", items) : cell;

    private static double ToNumber(object? cell) => Convert.ToDouble(cell, CultureInfo.InvariantCulture);
}
