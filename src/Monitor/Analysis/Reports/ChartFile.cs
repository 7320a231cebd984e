namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>A chart, which is written as SVG to a file or into a page.</summary>
internal sealed record ChartFile(string Title, string XTitle, string YTitle, IReadOnlyList<ChartSeries> Series)
{
    private const int DefaultWidthPx = 900;
    private const int DefaultHeightPx = 480;

    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>Names for X = 0, 1, 2 and so on, in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>Tells whether the axes have a place for a point.</summary>
    public bool CanShow((double X, double Y) point) => CanShow(point.X, LogX) && CanShow(point.Y, LogY);

    /// <summary>Draws one <c>svg</c> element that scales to its container. Users' text in it is escaped.</summary>
    public string ToSvg(int width = DefaultWidthPx, int height = DefaultHeightPx) =>
        new ChartDrawing(this, width, height).ToSvg();

    public void Write(string path) => File.WriteAllText(path, ToSvg() + "\n");

    private static bool CanShow(double value, bool isLogarithmic) =>
        double.IsFinite(value) && (value > 0 || !isLogarithmic);
}
