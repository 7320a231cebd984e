using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Settings;

/// <summary>Reads what a request or a command line gives as text, with an error that names it.</summary>
internal static class ArgumentParser
{
    /// <summary>An error quotes only this much of a wrong value, which is more than any right one has.</summary>
    private const int MaxQuotedCharacters = 60;

    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd'T'HH:mmK",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mmK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
    ];

    /// <summary>Reads an ISO 8601 time, which is taken as UTC when it names no zone.</summary>
    public static DateTime? Time(string name, string? text)
    {
        if (text is null)
        {
            return null;
        }

        const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        if (DateTime.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, AsUtc, out var time))
        {
            return time;
        }

        throw Wrong(name, "a time such as 2026-01-31T23:00:00Z", text);
    }

    /// <summary>Reads a range of time. An end that is not given is open.</summary>
    public static (DateTime From, DateTime To) Range(string? from, string? to)
    {
        var start = Time("from", from) ?? DateTime.MinValue;
        var end = Time("to", to) ?? DateTime.MaxValue;
        if (start > end)
        {
            throw new BadInputException("from lies after to");
        }

        return (start, end);
    }

    /// <summary>Reads the name of one of an enum's members.</summary>
    public static T? Choice<T>(string name, string? text)
        where T : struct, Enum
    {
        if (text is null)
        {
            return null;
        }

        var choices = Enum.GetValues<T>();
        foreach (var choice in choices)
        {
            if (DisplayText.Name(choice) == text)
            {
                return choice;
            }
        }

        throw Wrong(name, $"one of {string.Join(", ", choices.Select(DisplayText.Name))}", text);
    }

    public static int Count(string name, int? count, int defaultCount, int maxCount)
    {
        if (count is null)
        {
            return defaultCount;
        }

        if (count >= 1 && count <= maxCount)
        {
            return count.Value;
        }

        throw new BadInputException($"{name} must be from 1 to {maxCount}");
    }

    /// <summary>
    /// Decodes a segment of a route. A block's id may hold a slash, which is the one character that routing leaves
    /// encoded.
    /// </summary>
    public static string Segment(string text) => text.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    private static BadInputException Wrong(string name, string expected, string text) =>
        new($"{name} must be {expected}, but is '{DisplayText.Printable(text, MaxQuotedCharacters)}'");
}
