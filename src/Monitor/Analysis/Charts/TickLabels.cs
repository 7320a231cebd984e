using System.Globalization;

namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>Formats the numbers on an axis.</summary>
internal static class TickLabels
{
    // Outside this range a number has too many zeros to count at a glance, so it gets an exponent.
    private const double MinPlainMagnitude = 1e-3;
    private const double MaxPlainMagnitude = 1e7;

    /// <summary>Gives at most seven digits, for the console's fixed margin.</summary>
    public static string Short(double value) => value.ToString("G7", CultureInfo.InvariantCulture);

    /// <summary>Gives every digit that matters, since a reliability may differ from 1 only in the twelfth.</summary>
    public static string Full(double value)
    {
        var isPlain = value == 0 || Math.Abs(value) is >= MinPlainMagnitude and < MaxPlainMagnitude;
        return value.ToString(isPlain ? "0.###############" : "0.#############e0", CultureInfo.InvariantCulture);
    }
}
