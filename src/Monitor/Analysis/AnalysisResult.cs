using System.Globalization;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>A field of the JSON and a column of the CSV, with what people read in its place.</summary>
/// <param name="Digits">The significant digits shown to people; files get them all.</param>
internal sealed record Field(string Key, string Label, int Digits = 6)
{
    /// <summary>A value as people read it: text, a number, a Boolean, null or an array of those.</summary>
    public string Show(object? value) =>
        value switch
        {
            null or double.NaN => "-",
            double.PositiveInfinity => "infinite",
            double number when Math.Abs(number) is >= 1e5 and < 1e9 => number.ToString(
                "0",
                CultureInfo.InvariantCulture
            ),

            // A doubt is never rounded away to 1.
            double number and > 0.99 and < (1 - 1e-15) => Digit(
                number,
                Math.Clamp(2 - (int)Math.Log10(1 - number), Digits, 16)
            ),
            double number => Digit(number + 0, Digits),
            bool truth => truth ? "yes" : "no",
            object[] items => items.Length == 0 ? "none" : string.Join(", ", Array.ConvertAll(items, Show)),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Digit(double number, int digits) =>
        number.ToString($"g{digits}", CultureInfo.InvariantCulture);
}

/// <param name="Note">Why there is no ordinary value.</param>
internal sealed record Figure(Field Field, object? Value, string? Note = null)
{
    public string Shown =>
        Note is null ? Field.Show(Value) : $"{(Value is null ? "none" : Field.Show(Value))} ({Note})";
}

internal sealed record Listing(string Key, string Title, Field[] Columns, List<object?[]> Rows)
{
    public Func<ChartFile>? Chart { get; init; }

    /// <summary>How many rows people are shown; files get them all.</summary>
    public int MaxShown { get; init; } = int.MaxValue;

    /// <summary>Whether the rows shown are spread over all, as suits a curve, or are the first.</summary>
    public bool Thinned { get; init; }

    public IEnumerable<string[]> ShownRows()
    {
        var stride = Thinned && Rows.Count > MaxShown ? (int)Math.Ceiling((Rows.Count - 1.0) / (MaxShown - 1)) : 1;
        return Rows.Where((_, index) => index % stride == 0 || index == Rows.Count - 1)
            .Take(MaxShown)
            .Select(row => Columns.Select((column, index) => column.Show(row[index])).ToArray());
    }

    public CsvFile ToCsv() =>
        new(
            Array.ConvertAll(Columns, column => column.Key),
            Rows.Select(row => Array.ConvertAll(row, cell => cell is object[] items ? string.Join("; ", items) : cell))
        );

    /// <summary>Two numeric columns as the points of a chart.</summary>
    public (double X, double Y)[] Points(int x, int y) =>
        [
            .. Rows.Select(row =>
                (
                    Convert.ToDouble(row[x], CultureInfo.InvariantCulture),
                    Convert.ToDouble(row[y], CultureInfo.InvariantCulture)
                )
            ),
        ];
}

/// <summary>The result of an analysis, from which the terminal's tables, the JSON, the files and the console's page are all made.</summary>
/// <param name="Listings">The first is the one that <c>--csv</c> and <c>--chart</c> write.</param>
internal sealed record AnalysisResult(List<Figure> Figures, List<Listing> Listings);
