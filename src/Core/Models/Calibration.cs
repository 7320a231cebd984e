namespace Sparewatch.Core.Models;

/// <summary>Converts a value as it was sent: it multiplies by the scale and adds the offset.</summary>
internal sealed record Calibration(double Scale, double Offset)
{
    // Within these magnitudes, a decimal can hold the product of two numbers.
    private const double MinDecimalMagnitude = 1e-7;
    private const double MaxDecimalMagnitude = 1e12;

    public static readonly Calibration None = new(Scale: 1, Offset: 0);

    /// <summary>Works in decimal where it can, so that 8050 times 0.001 is the very same number as 8.05.</summary>
    public double Apply(double sent)
    {
        if (FitsDecimal(sent) && FitsDecimal(Scale) && FitsDecimal(Offset))
        {
            return (double)(((decimal)sent * (decimal)Scale) + (decimal)Offset);
        }

        return (sent * Scale) + Offset;
    }

    private static bool FitsDecimal(double value) =>
        value == 0 || Math.Abs(value) is > MinDecimalMagnitude and < MaxDecimalMagnitude;
}
