namespace Sparewatch.Core.Models;

/// <summary>The values that a working sensor can give. Any other value means that the sensor is faulty.</summary>
/// <param name="Except">Fault codes that lie within the range.</param>
internal sealed record ValidRange(double? Min, double? Max, IReadOnlyList<double> Except)
{
    public bool Contains(double value)
    {
        var isBelow = Min is not null && value < Min;
        var isAbove = Max is not null && value > Max;
        return !isBelow && !isAbove && !Except.Contains(value);
    }
}
