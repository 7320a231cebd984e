namespace Sparewatch.Core.Flows.Laws;

/// <summary>Finds the minimum of a function that has only one, by golden-section search.</summary>
/// <remarks>Unlike MathNet's search, it keeps within its bounds and accepts a minimum at either of them.</remarks>
internal static class GoldenSection
{
    /// <summary>This narrows the range to about four billionths.</summary>
    private const int DefaultSteps = 40;

    private static readonly double Ratio = (Math.Sqrt(5) - 1) / 2;

    /// <param name="steps">Each narrows the range to 62%.</param>
    public static (double At, double Value) Minimum(
        Func<double, double> function,
        double low,
        double high,
        int steps = DefaultSteps
    )
    {
        (double At, double Value) Probe(double at) => (at, function(at));
        var left = Probe(high - (Ratio * (high - low)));
        var right = Probe(low + (Ratio * (high - low)));
        for (var step = 0; step < steps; step++)
        {
            if (left.Value <= right.Value)
            {
                high = right.At;
                right = left;
                left = Probe(high - (Ratio * (high - low)));
            }
            else
            {
                low = left.At;
                left = right;
                right = Probe(low + (Ratio * (high - low)));
            }
        }

        return left.Value <= right.Value ? left : right;
    }
}
