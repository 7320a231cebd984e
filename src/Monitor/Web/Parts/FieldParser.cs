using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Web.Parts;

/// <summary>Reads what was typed in a field. An empty one gives null.</summary>
internal static class FieldParser
{
    public static string? Text(string text) => string.IsNullOrWhiteSpace(text) ? null : text.Trim();

    public static double? Hours(string label, string text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        if (Durations.TryParse(text, out var duration) && duration >= TimeSpan.Zero)
        {
            return duration.TotalHours;
        }

        throw new BadInputException($"{label} must be {Durations.Hint}.");
    }

    public static int? Count(string label, string text, int max)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        if (int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count >= 0 && count <= max)
        {
            return count;
        }

        throw new BadInputException($"{label} must be a whole number from 0 to {max}.");
    }
}
