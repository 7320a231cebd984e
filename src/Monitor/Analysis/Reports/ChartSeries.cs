namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Something drawn on a chart. An empty name keeps it out of the legend; a value that the axes cannot show leaves a gap.</summary>
internal abstract record ChartSeries(string Name)
{
    /// <summary>A place in the palette, to give related series one colour. By default each series has the next.</summary>
    public int? Colour { get; init; }
}

internal sealed record ChartLine(string Name, IReadOnlyList<(double X, double Y)> Points) : ChartSeries(Name)
{
    public bool Dashed { get; init; }

    /// <summary>Holds each value until the next.</summary>
    public bool Steps { get; init; }
}

internal sealed record ChartPoints(string Name, IReadOnlyList<(double X, double Y)> Points) : ChartSeries(Name);

internal sealed record ChartBand(string Name, IReadOnlyList<(double X, double Low, double High)> Points)
    : ChartSeries(Name);

/// <summary>Upright bars centred on their X. Several series of bars stand side by side.</summary>
internal sealed record ChartBars(string Name, IReadOnlyList<(double X, double Y)> Points) : ChartSeries(Name);
