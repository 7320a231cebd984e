using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Sparewatch.Core.Primitives;

/// <summary>How values read in messages and tables, whatever the machine's culture.</summary>
internal static class DisplayText
{
    public static string Number(double value) =>
        value.ToString(Math.Abs(value) is >= 1e4 and < 1e9 ? "0" : "G4", CultureInfo.InvariantCulture);

    public static string Quantity(double value, string? unit) =>
        unit is null ? Number(value) : $"{Number(value)} {unit}";

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>A percentage that never rounds a doubt to 0% or 100%.</summary>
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

    /// <summary>An enum member as the model and the JSON spell it.</summary>
    public static string Name<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>Users' text made safe for one line of a log or terminal: controls escaped, length bounded.</summary>
    public static string Printable(string text, int longest = 200)
    {
        var line = new StringBuilder();
        foreach (var rune in text.EnumerateRunes())
        {
            if (line.Length >= longest)
            {
                return line.Append('…').ToString();
            }

            var hidden =
                Rune.GetUnicodeCategory(rune)
                is UnicodeCategory.Control
                    or UnicodeCategory.Format
                    or UnicodeCategory.LineSeparator
                    or UnicodeCategory.ParagraphSeparator;
            line.Append(hidden ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return line.ToString();
    }
}
