namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>A labelled value on an axis.</summary>
internal readonly record struct Tick(double Value, string Label);

/// <summary>Maps values to places along one side of a chart, in the console and in chart files alike.</summary>
internal abstract class Axis
{
    /// <summary>The lower end, after <see cref="Scale"/>. On a logarithmic axis it is an exponent.</summary>
    public double Low { get; protected init; }

    /// <summary>The upper end, after <see cref="Scale"/>.</summary>
    public double High { get; protected init; }

    /// <summary>Tells how far from the left a value lies on a horizontal axis, from 0 to 1.</summary>
    public double Across(double value) => (Scale(value) - Low) / (High - Low);

    /// <summary>Tells how far from the top a value lies on a vertical axis, from 0 to 1.</summary>
    public double Down(double value) => (High - Scale(value)) / (High - Low);

    public abstract IReadOnlyList<Tick> Ticks();

    /// <summary>Converts a value to the quantity that is spaced evenly along the axis.</summary>
    protected abstract double Scale(double value);
}
