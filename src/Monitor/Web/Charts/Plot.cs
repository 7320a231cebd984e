namespace Sparewatch.Monitor.Web.Charts;

/// <summary>A value at a time. NaN leaves a gap in the line.</summary>
internal readonly record struct PlotPoint(DateTime Time, double Value);

/// <summary>A line, a set of dots or a filled outline.</summary>
/// <param name="Name">The name in the legend, or null to stay out of it.</param>
/// <param name="Style">A CSS class.</param>
internal sealed record PlotSeries(string? Name, string Style, IReadOnlyList<PlotPoint> Points);

/// <summary>A horizontal line at a value, such as a limit.</summary>
internal sealed record Level(string Name, string Style, double Value);

/// <summary>A vertical line at a time, such as a switch.</summary>
internal sealed record TimeMarker(string Name, string Style, DateTime Time);

/// <summary>A circle for a batch of events, in one of a timeline's lanes.</summary>
internal sealed record Spot(int Lane, DateTime Time, int Size, string Style, string Title);

/// <summary>What a chart of the console shows, in the data's own units.</summary>
public sealed class Plot
{
    /// <summary>A sentence for those who cannot see the chart.</summary>
    internal string Summary { get; init; } = "";

    internal (DateTime From, DateTime To) Range { get; init; }

    /// <summary>Whether the values are probabilities, which are drawn on a logarithmic scale.</summary>
    internal bool ShowsProbabilities { get; init; }

    internal IReadOnlyList<PlotSeries> Series { get; init; } = [];

    /// <summary>The values that must fit on the chart, besides the levels. Null means every point.</summary>
    internal IReadOnlyList<double>? ValuesToFit { get; init; }

    internal IReadOnlyList<Level> Levels { get; init; } = [];

    /// <summary>The most important come first, since those that find no room get no label.</summary>
    internal IReadOnlyList<TimeMarker> Markers { get; init; } = [];

    /// <summary>The times of samples that are a sensor's fault, which are marked along the bottom.</summary>
    internal IReadOnlyList<DateTime> InvalidTimes { get; init; } = [];

    /// <summary>The names of a timeline's rows, which it has in place of a value axis.</summary>
    internal IReadOnlyList<string> Lanes { get; init; } = [];

    internal IReadOnlyList<Spot> Spots { get; init; } = [];

    /// <summary>The text across the chart that says why it is empty.</summary>
    internal string? EmptyText { get; init; }

    internal string? Caption { get; init; }

    /// <summary>Tells how far across the chart a time lies, from 0 to 1.</summary>
    internal double Across(DateTime time) => (time - Range.From) / (Range.To - Range.From);

    internal bool Shows(DateTime time) => time >= Range.From && time <= Range.To;
}
