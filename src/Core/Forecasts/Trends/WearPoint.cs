namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>One point of a window, ready to be fitted.</summary>
/// <param name="Age">How long before the window's end it lies, from 0 at the last point to 1 at the first.</param>
internal readonly record struct WearPoint(double Age, double Wear, double Weight)
{
    /// <summary>No sensor is better than this. The floor keeps exact data from seeming infinitely precise.</summary>
    public const double MinNoise = 1e-4;
}
