using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Sparewatch.Core.Primitives;

/// <summary>Formats values for messages and tables, whatever the machine's culture.</summary>
internal static class DisplayText
{
    /// <summary>The number of characters of users' text that a message quotes.</summary>
    private const int DefaultMaxLength = 200;

    /// <summary>Gives four significant digits, but writes numbers from 10,000 to a billion out in full.</summary>
    public static string Number(double value)
    {
        var format = Math.Abs(value) is >= 1e4 and < 1e9 ? "0" : "G4";
        return value.ToString(format, CultureInfo.InvariantCulture);
    }

    public static string Quantity(double value, string? unit) =>
        unit is null ? Number(value) : $"{Number(value)} {unit}";

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>Formats a probability as a percentage. Only a certainty reads 0% or 100%.</summary>
    public static string Chance(double probability) =>
        probability switch
        {
            <= 0 => "0%",
            < 1e-5 => "<0.001%",
            < 0.1 => (probability * 100).ToString("G2", CultureInfo.InvariantCulture) + "%",
            <= 0.99 => (probability * 100).ToString("0", CultureInfo.InvariantCulture) + "%",
            < 1 => ">99%",
            _ => "100%",
        };

    public static string Time(DateTime time) => time.ToString("yyyy-MM-dd HH:mm 'UTC'", CultureInfo.InvariantCulture);

    public static string Second(DateTime time) =>
        time.ToString("yyyy-MM-dd HH:mm:ss 'UTC'", CultureInfo.InvariantCulture);

    public static string Iso(DateTime time) =>
        time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    /// <summary>Spells an enum member as the model file and the JSON do.</summary>
    public static string Name<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>
    /// Makes users' text safe for one line of a log or terminal. It escapes control characters and cuts long text.
    /// </summary>
    public static string Printable(string text, int maxLength = DefaultMaxLength)
    {
        var line = new StringBuilder();
        foreach (var rune in text.EnumerateRunes())
        {
            if (line.Length >= maxLength)
            {
                return line.Append('…').ToString();
            }

            line.Append(IsInvisible(rune) ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return line.ToString();
    }

    private static bool IsInvisible(Rune rune) =>
        Rune.GetUnicodeCategory(rune)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;
}
