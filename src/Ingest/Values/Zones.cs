using System.Globalization;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Values;

/// <summary>Time zones as users name them.</summary>
internal static partial class Zones
{
    public const string Hint = "a zone such as Europe/Berlin or UTC, or an offset such as +03:00";

    public static TimeZoneInfo Find(string name) =>
        TryFind(name) ?? throw new BadInputException($"unknown time zone '{Excerpt.Of(name)}'; give {Hint}");

    public static TimeZoneInfo? TryFind(string name)
    {
        name = name.Trim();
        if (name.ToUpperInvariant() is "UTC" or "Z" or "GMT")
        {
            return TimeZoneInfo.Utc;
        }

        if (Offset().Match(name) is { Success: true, Groups: var parts })
        {
            var minutes =
                (int.Parse(parts[2].Value, CultureInfo.InvariantCulture) * 60)
                + int.Parse("0" + parts[3].Value, CultureInfo.InvariantCulture);
            var offset = TimeSpan.FromMinutes(parts[1].Value == "-" ? -minutes : minutes);
            return minutes > 14 * 60 ? null : TimeZoneInfo.CreateCustomTimeZone(name, offset, name, name);
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone : null;
    }

    [GeneratedRegex("^(?:UTC|GMT)?([+-])([0-9]{1,2})(?::?([0-5][0-9]))?$", RegexOptions.IgnoreCase)]
    private static partial Regex Offset();
}
