using System.Globalization;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Which way a number is rounded for people. A bound is rounded outwards, so that it stays true.</summary>
internal enum Rounding
{
    Nearest,
    Down,
    Up,
}

/// <summary>A field of the JSON and a column of the CSV, with the label that people read in its place.</summary>
/// <param name="Digits">The significant digits shown to people. Files get them all.</param>
internal sealed record Field(string Key, string Label, int Digits = Field.DefaultDigits)
{
    /// <summary>The digits of a headline probability.</summary>
    public const int PreciseDigits = 9;

    /// <summary>The digits of a column that is only used for ranking.</summary>
    public const int BriefDigits = 4;

    private const int DefaultDigits = 6;

    // In this range a number, such as a mean life in hours, reads better whole than with an exponent.
    private const double MinWholeMagnitude = 1e5;
    private const double MaxWholeMagnitude = 1e9;

    // A probability in this range gets more digits, so that it is never rounded to 1.
    private const double MinNearOne = 0.99;
    private const double MaxNearOne = 1 - 1e-15;
    private const int DigitsAfterNines = 2;
    private const int MaxDigits = 16;

    /// <summary>Only a probability may be rounded down or up.</summary>
    public Rounding Rounding { get; init; }

    /// <summary>Formats a value for people. It is text, a number, a Boolean, null or an array of those.</summary>
    public string Format(object? value) =>
        value switch
        {
            null or double.NaN => "-",
            double.PositiveInfinity => "infinite",
            double number => FormatNumber(number),
            bool truth => truth ? "yes" : "no",
            object[] { Length: 0 } => "none",
            object[] items => string.Join(", ", Array.ConvertAll(items, Format)),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private string FormatNumber(double number)
    {
        if (Math.Abs(number) is >= MinWholeMagnitude and < MaxWholeMagnitude)
        {
            return number.ToString("0", CultureInfo.InvariantCulture);
        }

        var digits = Digits;
        if (number is > MinNearOne and < MaxNearOne)
        {
            var nines = -(int)Math.Log10(1 - number);
            digits = Math.Clamp(nines + DigitsAfterNines, Digits, MaxDigits);
        }

        // Adding zero turns -0 into 0.
        var nearest = (number + 0).ToString($"g{digits}", CultureInfo.InvariantCulture);
        return Rounding == Rounding.Nearest ? nearest : RoundOutwards(number, nearest, digits);
    }

    private string RoundOutwards(double number, string nearest, int digits)
    {
        var shown = double.Parse(nearest, CultureInfo.InvariantCulture);
        var direction = Rounding == Rounding.Up ? 1 : -1;
        if (direction * (shown - number) >= 0)
        {
            return nearest;
        }

        var lastDigit = Math.Pow(10, Math.Floor(Math.Log10(number)) + 1 - digits);
        return (shown + (direction * lastDigit)).ToString($"g{digits}", CultureInfo.InvariantCulture);
    }
}
