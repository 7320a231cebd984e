namespace Sparewatch.Monitor.Web.Charts;

/// <param name="Value">NaN lifts the pen.</param>
internal readonly record struct Reading(DateTime Time, double Value);

/// <summary>A line, a set of dots or a filled outline; its style is a CSS class. One with no name is left out of the legend.</summary>
internal sealed record Trace(string? Name, string Style, IReadOnlyList<Reading> Readings);

/// <summary>A line across the chart at a value.</summary>
internal sealed record Level(string Name, string Style, double Value);

/// <summary>A line down the chart at a time.</summary>
internal sealed record Moment(string Name, string Style, DateTime Time);

/// <summary>Something that happened, in one of a timeline's lanes.</summary>
internal sealed record Spot(int Lane, DateTime Time, int Size, string Style, string Title);

/// <summary>What a chart shows, in the data's own units.</summary>
public sealed class Plot
{
    /// <summary>A sentence for those who cannot see the chart.</summary>
    internal string Summary { get; init; } = "";

    internal (DateTime From, DateTime To) Range { get; init; }

    /// <summary>Whether values are probabilities, which are drawn on a logarithmic scale.</summary>
    internal bool Chances { get; init; }

    internal IReadOnlyList<Trace> Traces { get; init; } = [];

    /// <summary>The values that must fit on the chart, besides the levels; null for all of every trace.</summary>
    internal IReadOnlyList<double>? Scale { get; init; }

    internal IReadOnlyList<Level> Levels { get; init; } = [];

    internal IReadOnlyList<Moment> Moments { get; init; } = [];

    /// <summary>The times of samples that are a sensor's fault, which are marked along the foot.</summary>
    internal IReadOnlyList<DateTime> Invalid { get; init; } = [];

    /// <summary>For a timeline, which has these in place of values.</summary>
    internal IReadOnlyList<string> Lanes { get; init; } = [];

    internal IReadOnlyList<Spot> Spots { get; init; } = [];

    /// <summary>Shown across the chart, to say why it is empty.</summary>
    internal string? Notice { get; init; }

    internal string? Caption { get; init; }

    /// <summary>How far across the chart a time lies, from 0 to 1.</summary>
    internal double Across(DateTime time) => (time - Range.From) / (Range.To - Range.From);

    internal bool Shows(DateTime time) => time >= Range.From && time <= Range.To;
}
