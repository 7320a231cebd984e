namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>A chart, which is written as SVG to a file or into a page.</summary>
internal sealed record ChartFile(string Title, string XTitle, string YTitle, IReadOnlyList<ChartSeries> Series)
{
    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>Names for X = 0, 1, 2 and so on, in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>One <c>svg</c> element that scales to its container. Users' text in it is escaped.</summary>
    public string ToSvg(int width = 900, int height = 480) => ChartDrawing.ToSvg(this, width, height);

    public void Write(string path) => File.WriteAllText(path, ToSvg() + "\n");
}
