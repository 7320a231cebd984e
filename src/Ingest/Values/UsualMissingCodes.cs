using System.Collections.Frozen;

namespace Sparewatch.Ingest.Values;

/// <summary>Knows the numbers that loggers and sensors often write where they have no reading.</summary>
internal static class UsualMissingCodes
{
    /// <summary>Huge codes are printed to any number of digits, so they are compared to within this share.</summary>
    private const double HugeCodeTolerance = 1e-3;

    /// <summary>A plain 1E30, NetCDF's fill value, SCPI's overflow and not-a-number, and the largest float.</summary>
    private static readonly double[] HugeCodes = [1e30, 9.96921e36, 9.9e37, 9.91e37, float.MaxValue];

    private static readonly double[] RunsOfDigits =
    [
        99,
        99.9,
        99.99,
        999,
        999.9,
        999.99,
        999.999,
        9999,
        9999.9,
        9999.99,
        9999.999,
        99999,
        99999.9,
        999999,
        9999999,
        888.88,
        888.8,
        8888,
        6999,
        7999,
    ];

    /// <summary>The ends of the integer types, some also scaled, and the -127 of an unplugged DS18B20.</summary>
    private static readonly double[] IntegerEnds =
    [
        -127,
        -128,
        255,
        32767,
        -32767,
        -32768,
        65535,
        3276.7,
        -3276.8,
        6553.5,
        327.67,
        -327.68,
        655.35,
        int.MaxValue,
        int.MinValue,
        uint.MaxValue,
    ];

    private static readonly FrozenSet<double> Codes =
    [
        .. RunsOfDigits,
        .. RunsOfDigits.Select(code => -code),
        .. IntegerEnds,
    ];

    public static bool Contains(double value) => Codes.Contains(value) || IsHugeCode(Math.Abs(value));

    private static bool IsHugeCode(double size)
    {
        foreach (var code in HugeCodes)
        {
            if (Math.Abs(size - code) < HugeCodeTolerance * code)
            {
                return true;
            }
        }

        return false;
    }
}
