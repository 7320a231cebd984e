using System.Globalization;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>Percentages for planning, where the difference between 99.2% and 99.97% is the answer.</summary>
internal static class Percent
{
    /// <summary>With as many decimals as show two digits of the distance from 0% and from 100%.</summary>
    public static string Of(double probability)
    {
        var distance = Math.Min(probability, 1 - probability);
        var decimals = distance <= 0 ? 0 : Math.Clamp((int)Math.Ceiling(-Math.Log10(distance) - 1e-9) - 1, 1, 10);

        if (probability < 1 && 1 - probability < 1e-12)
        {
            return ">99.9999999999%";
        }

        return Math.Round(100 * probability, decimals).ToString("0.##########", CultureInfo.InvariantCulture) + "%";
    }
}
