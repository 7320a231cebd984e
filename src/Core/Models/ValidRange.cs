namespace Sparewatch.Core.Models;

/// <summary>What a working sensor can read. Anything else is the sensor's fault, and not a value.</summary>
/// <param name="Except">Fault codes that lie within the range.</param>
internal sealed record ValidRange(double? Min, double? Max, IReadOnlyList<double> Except)
{
    public bool Contains(double value) => !(value < Min || value > Max || Except.Contains(value));
}
