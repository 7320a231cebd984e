using System.Text.RegularExpressions;
using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>
/// Reads what the heading of a column of times says of them: their zone, and the order of their dates.
/// </summary>
internal static partial class TimeHeading
{
    /// <summary>A longer text is a note or a value, and is not searched for a zone.</summary>
    private const int MaxCharacters = 200;

    /// <summary>
    /// Common zone abbreviations. Most stand for several zones, so only the user can say which is meant.
    /// </summary>
    private const string Abbreviations =
        "[ECMPAHN][SD]T|AK[SD]T|[CEW]ES?T|MES?Z|BST|IST|MSK|JST|KST|SGT|HKT|A[ECW][SD]T|NZ[SD]T|SAST|BRT";

    private const string Zone =
        @"(?i:UTC|GMT)(?: ?[+\-\u2212] ?[0-9]{1,2}(?::?[0-9]{2})?)?|[+\-][0-9]{2}:[0-9]{2}"
        + @"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[A-Za-z_/\-]+|(?i:"
        + Abbreviations
        + ")";

    public static bool NamesTime(string heading) =>
        Headings.Time.Contains(Headings.Key(heading)) || IsTimeWithZone(heading);

    /// <summary>Whether a text could stand under the time in a row of units: TS, UTC+2 or dd/mm/yyyy.</summary>
    public static bool Describes(string text) =>
        NamesTime(text) || ZoneIn(text) is not null || OrderIn(text) is not null;

    /// <summary>Whether this is a usual heading for the time, followed by a zone.</summary>
    public static bool IsTimeWithZone(string heading) =>
        MatchZone(heading) is { Success: true } match && Headings.Time.Contains(Headings.Key(heading[..match.Index]));

    /// <summary>Returns the zone that a heading ends in, as in "Date Time, GMT+02:00" or "time_utc".</summary>
    public static string? ZoneIn(string heading)
    {
        var match = MatchZone(heading);
        return match.Success
            ? match.Groups[1].Value.Replace(" ", "", StringComparison.Ordinal).Replace('\u2212', '-')
            : null;
    }

    /// <summary>Whether a heading hints at a zone, as "Local time", "Time (LST)" and "Time (UTC+5.5)" do.</summary>
    public static bool SuggestsLocalTime(string heading) => LocalTimeHint().IsMatch(heading);

    /// <summary>Returns the order that a heading spells out, as in "Date (yy.mm.dd)".</summary>
    public static DateOrder? OrderIn(string heading) =>
        DatePattern().Match(heading).Value.ToUpperInvariant() switch
        {
            ['D', ..] => DateOrder.DayFirst,
            ['M', ..] => DateOrder.MonthFirst,
            ['Y', ..] => DateOrder.YearFirst,
            _ => null,
        };

    private static Match MatchZone(string heading) =>
        heading.Length > MaxCharacters ? Match.Empty : ZoneAtEnd().Match(heading);

    [GeneratedRegex(@"(?:^|[ ,_(\[])(" + Zone + @")[)\]]?$")]
    private static partial Regex ZoneAtEnd();

    [GeneratedRegex(
        @"local|ortszeit|(?:UTC|GMT) ?[+\-\u2212] ?[0-9]|\b(?:L[SD]?T|Eastern|Central|Mountain|Pacific)\b",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex LocalTimeHint();

    [GeneratedRegex("dd[-./]mm[-./]yy|mm[-./]dd[-./]yy|yy[-./]mm[-./]dd", RegexOptions.IgnoreCase)]
    private static partial Regex DatePattern();
}
