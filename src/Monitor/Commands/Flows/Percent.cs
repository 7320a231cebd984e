using System.Globalization;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>Formats percentages for planning, where the difference between 99.2% and 99.97% is the answer.</summary>
internal static class Percent
{
    private const int MaxDecimals = 10;

    /// <summary>A probability closer to 1 than this would round to 100%.</summary>
    private const double MinShownDistance = 1e-12;

    /// <summary>Keeps the rounding error of a logarithm from adding a decimal at an exact power of ten.</summary>
    private const double LogTolerance = 1e-9;

    /// <summary>Uses as many decimals as show two digits of the distance from 0% and from 100%.</summary>
    public static string Of(double probability)
    {
        if (probability < 1 && 1 - probability < MinShownDistance)
        {
            return ">99.9999999999%";
        }

        var percent = Math.Round(100 * probability, DecimalsFor(probability));
        return percent.ToString("0.##########", CultureInfo.InvariantCulture) + "%";
    }

    private static int DecimalsFor(double probability)
    {
        var distance = Math.Min(probability, 1 - probability);
        if (distance <= 0)
        {
            return 0;
        }

        var firstDigitPlace = (int)Math.Ceiling(-Math.Log10(distance) - LogTolerance);
        return Math.Clamp(firstDigitPlace - 1, 1, MaxDecimals);
    }
}
