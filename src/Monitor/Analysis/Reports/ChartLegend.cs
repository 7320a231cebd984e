using System.Xml.Linq;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Lays out the names of a chart file's series in centred rows. A single name needs no legend.</summary>
internal sealed class ChartLegend
{
    // These sizes were chosen by eye.
    private const int MaxNameCharacters = 60;
    private const double RowHeightPx = 20;
    private const double KeyWidthPx = 18;
    private const double KeyGapPx = 6;
    private const double EntryGapPx = 16;

    private readonly List<List<Entry>> _rows = [];
    private readonly double _width;

    public ChartLegend(ChartFile chart, double width)
    {
        _width = width;
        var entries = chart
            .Series.Select((series, index) => new Entry(index, Svg.Printable(series.Name, MaxNameCharacters)))
            .Where(entry => entry.Name.Length > 0)
            .ToList();
        if (entries.Count < 2)
        {
            return;
        }

        foreach (var entry in entries)
        {
            if (_rows.Count == 0 || WidthOf(_rows[^1]) + entry.Width > width)
            {
                _rows.Add([]);
            }

            _rows[^1].Add(entry);
        }
    }

    public double Height => _rows.Count * RowHeightPx;

    public IEnumerable<XElement> Draw(SeriesDrawing drawing, double top)
    {
        var middle = top + (RowHeightPx / 2);
        foreach (var row in _rows)
        {
            var left = (_width - WidthOf(row) + EntryGapPx) / 2;
            foreach (var entry in row)
            {
                yield return drawing.DrawKey(entry.SeriesIndex, left, left + KeyWidthPx, middle);
                yield return Svg.Text(entry.Name, left + KeyWidthPx + KeyGapPx, middle, anchor: "start");
                left += entry.Width;
            }

            middle += RowHeightPx;
        }
    }

    private static double WidthOf(List<Entry> row) => row.Sum(entry => entry.Width);

    private sealed record Entry(int SeriesIndex, string Name)
    {
        public double Width => KeyWidthPx + KeyGapPx + Svg.WidthOf(Name) + EntryGapPx;
    }
}
