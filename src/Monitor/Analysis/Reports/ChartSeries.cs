namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Something drawn on a chart. A value that the axes cannot show leaves a gap.</summary>
/// <param name="Name">The name in the legend. An empty one keeps the series out of it.</param>
internal abstract record ChartSeries(string Name)
{
    // The colours that the first two series of a chart get by default.
    public const int FirstColour = 0;
    public const int SecondColour = 1;

    /// <summary>An index in the palette, so that related series share a colour. By default each has the next.</summary>
    public int? Colour { get; init; }
}

/// <summary>A line through points.</summary>
internal sealed record ChartLine(string Name, IReadOnlyList<(double X, double Y)> Points) : ChartSeries(Name)
{
    public bool Dashed { get; init; }

    /// <summary>Holds each value until the next.</summary>
    public bool Steps { get; init; }
}

/// <summary>A dot at each point.</summary>
internal sealed record ChartPoints(string Name, IReadOnlyList<(double X, double Y)> Points) : ChartSeries(Name);

/// <summary>A shaded area between a low and a high value.</summary>
internal sealed record ChartBand(string Name, IReadOnlyList<(double X, double Low, double High)> Points)
    : ChartSeries(Name);

/// <summary>Upright bars centred on their X. Several series of bars stand side by side.</summary>
internal sealed record ChartBars(string Name, IReadOnlyList<(double X, double Y)> Points) : ChartSeries(Name);
