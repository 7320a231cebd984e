using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Settings;

/// <summary>Reads what a request or a command line gives as text, with an error that names it.</summary>
internal static class ArgumentParser
{
    /// <summary>ISO 8601, taken as UTC when it names no zone.</summary>
    public static DateTime? Time(string name, string? text)
    {
        if (text is null)
        {
            return null;
        }

        if (
            DateTime.TryParseExact(
                text,
                [
                    "yyyy-MM-dd",
                    "yyyy-MM-dd'T'HH:mmK",
                    "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
                    "yyyy-MM-dd HH:mmK",
                    "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
                ],
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
                out var time
            )
        )
        {
            return time;
        }

        throw new BadInputException(
            $"{name} must be a time such as 2026-01-31T23:00:00Z, but is '{DisplayText.Printable(text, 60)}'"
        );
    }

    public static (DateTime From, DateTime To) Range(string? from, string? to)
    {
        if (
            (Time("from", from) ?? default, Time("to", to) ?? DateTime.MaxValue) is var range
            && range.Item1 <= range.Item2
        )
        {
            return range;
        }

        throw new BadInputException("from lies after to");
    }

    public static T? Choice<T>(string name, string? text)
        where T : struct, Enum
    {
        if (text is null)
        {
            return null;
        }

        return Enum.GetValues<T>().Cast<T?>().FirstOrDefault(choice => DisplayText.Name(choice!.Value) == text)
            ?? throw new BadInputException(
                $"{name} must be one of {string.Join(", ", Enum.GetValues<T>().Select(DisplayText.Name))}, but is '{DisplayText.Printable(text, 60)}'"
            );
    }

    public static int Count(string name, int? count, int usual, int most)
    {
        if (count is null)
        {
            return usual;
        }

        if (count >= 1 && count <= most)
        {
            return count.Value;
        }

        throw new BadInputException($"{name} must be from 1 to {most}");
    }

    /// <summary>A block's id may hold a slash, which is the one character that routing leaves encoded.</summary>
    public static string Segment(string text) => text.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);
}
