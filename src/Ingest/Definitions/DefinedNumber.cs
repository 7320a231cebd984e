using System.Globalization;

namespace Sparewatch.Ingest.Definitions;

/// <summary>Writes a database's numbers so that they read back the same.</summary>
internal static class DefinedNumber
{
    public static string Text(double value) => value == 0 ? "0" : value.ToString(CultureInfo.InvariantCulture);

    /// <summary>Drops the noise that binary arithmetic leaves in the last digits of a sum.</summary>
    public static double Round(double value) =>
        double.Parse(value.ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
