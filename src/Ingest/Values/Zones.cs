using System.Globalization;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Values;

/// <summary>Finds a time zone by its name or by its offset from UTC.</summary>
internal static partial class Zones
{
    public const string Hint = "a zone such as Europe/Berlin or UTC, or an offset such as +03:00";

    /// <summary>No zone is further from UTC, and .NET accepts no larger offset.</summary>
    public const int MaxOffsetHours = 14;

    public static TimeZoneInfo Find(string name) =>
        TryFind(name) ?? throw new BadInputException($"unknown time zone '{Excerpt.Of(name)}'; give {Hint}");

    public static TimeZoneInfo? TryFind(string name)
    {
        name = name.Trim();
        if (name.ToUpperInvariant() is "UTC" or "Z" or "GMT")
        {
            return TimeZoneInfo.Utc;
        }

        var match = OffsetPattern().Match(name);
        if (match.Success)
        {
            return FromOffset(name, match.Groups);
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone : null;
    }

    private static TimeZoneInfo? FromOffset(string name, GroupCollection parts)
    {
        var hours = int.Parse(parts["hours"].Value, CultureInfo.InvariantCulture);
        var minutes = parts["minutes"].Success ? int.Parse(parts["minutes"].Value, CultureInfo.InvariantCulture) : 0;
        var size = new TimeSpan(hours, minutes, seconds: 0);
        if (size.TotalHours > MaxOffsetHours)
        {
            return null;
        }

        var offset = parts["sign"].Value == "-" ? -size : size;
        return TimeZoneInfo.CreateCustomTimeZone(name, offset, name, name);
    }

    [GeneratedRegex(
        "^(?:UTC|GMT)?(?<sign>[+-])(?<hours>[0-9]{1,2})(?::?(?<minutes>[0-5][0-9]))?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OffsetPattern();
}
