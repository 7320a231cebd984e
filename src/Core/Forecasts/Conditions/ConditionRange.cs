namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>The values that one condition has taken.</summary>
/// <param name="Low">With <paramref name="High"/>, the range without the few outermost cells, which may be wild.</param>
internal readonly record struct ConditionRange(double Min, double Low, double High, double Max)
{
    /// <summary>One cell in this many is left out at each end.</summary>
    private const int CellsPerTrimmed = 50;

    public double Middle => (Low / 2) + (High / 2);

    public static ConditionRange Of(ReadOnlySpan<ConditionCell> cells, int condition)
    {
        Span<double> values = stackalloc double[cells.Length];
        for (var i = 0; i < cells.Length; i++)
        {
            values[i] = cells[i].Conditions[condition];
        }

        values.Sort();
        var trimmed = cells.Length / CellsPerTrimmed;
        return new ConditionRange(values[0], values[trimmed], values[^(trimmed + 1)], values[^1]);
    }

    /// <summary>
    /// The size of a large change of the condition. It is the range, but at least a share of the condition's own size,
    /// since the range of a steady condition is only its noise.
    /// </summary>
    public double Scale(double minShareOfSize)
    {
        var scale = Math.Max(High - Low, minShareOfSize * Math.Abs(Middle));
        if (scale > 0)
        {
            return scale;
        }

        return Max > Min ? Max - Min : 1;
    }
}
