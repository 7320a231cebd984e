using System.Text.RegularExpressions;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Lists the usual headings of the columns that we look for, best first, and compares headings.</summary>
internal static partial class Headings
{
    public static readonly string[] Time =
    [
        "time",
        "timestamp",
        "datetime",
        "utc",
        "timeutc",
        "utctime",
        "generationtime",
        "packettimeformatted",
        "packettimeseconds",
        "epoch",
        "ts",
        "date",
        "lastchanged",
    ];

    public static readonly string[] Asset = ["asset", "assetid", "tags.asset", "satellite", "spacecraft"];

    public static readonly string[] Channel = ["channel", "parameter", "series", "metric"];

    public static readonly string[] Unit =
    [
        "unit",
        "units",
        "uom",
        "unitofmeasure",
        "unitofmeasurement",
        "engunit",
        "engunits",
    ];

    /// <summary>A heading without its letter case, spaces, punctuation and note in brackets.</summary>
    public static string Key(string heading) =>
        string.Concat(Split(heading).Name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Takes a heading such as "voltage (mV)" or "Time [UTC]" apart.</summary>
    public static (string Name, string? Note) Split(string heading)
    {
        if (heading is [.., ')' or ']'] && NameWithNote().Match(heading) is { Success: true } match)
        {
            return (match.Groups[1].Value, match.Groups[2].Value.Trim());
        }

        return (heading, null);
    }

    [GeneratedRegex(@"^(.*\S)\s*[(\[]([^()\[\]]+)[)\]]$", RegexOptions.NonBacktracking)]
    private static partial Regex NameWithNote();
}
