using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Web.Parts;

/// <summary>Formats times and figures for a screen. Every time is UTC.</summary>
internal static class DisplayFormat
{
    private const long Mebibyte = 1 << 20;
    private const long Gibibyte = 1 << 30;

    // From this many days on, the hours of a span no longer matter.
    private const int MinDaysWithoutHours = 100;

    /// <summary>Sorts sat-2 before sat-10.</summary>
    public static readonly StringComparer NameOrder = StringComparer.Create(
        CultureInfo.InvariantCulture,
        CompareOptions.NumericOrdering
    );

    public static string Day(DateTime time) => time.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    public static string Minute(DateTime time) => time.ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    public static string Second(DateTime time) => time.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Bytes(long bytes)
    {
        if (bytes < Gibibyte)
        {
            return $"{Count((bytes + Mebibyte - 1) / Mebibyte)} MiB";
        }

        return $"{DisplayText.Number(Math.Round(bytes / (double)Gibibyte, 1))} GiB";
    }

    /// <summary>Formats an operator's note to follow other text.</summary>
    public static string Note(string? note) => note is null ? "" : $": {note}";

    public static string Unit(BlockStatus block, int unit) => $"unit {block.Units[unit].Name}";

    /// <summary>Names an asset with one of its blocks, or the monitor itself.</summary>
    public static string Place(string asset, string? block)
    {
        var name = asset == MonitorState.AssetName ? "The monitor" : asset;
        return block is null ? name : $"{name} / {block}";
    }

    /// <summary>Gives null when the ends would read the same, as they do with no MTBF in the model.</summary>
    public static string? Range(ProbabilityRange range)
    {
        var lower = DisplayText.Chance(range.Lower);
        var upper = DisplayText.Chance(range.Upper);
        return lower == upper ? null : $"{lower} to {upper}";
    }

    /// <summary>A forecast time that has passed is not overdue, since nobody had to act by it.</summary>
    public static string Expected(DateTime time, DateTime now) => time > now ? Left(time, now) : "by now";

    public static string Kind(AlarmKind kind) => kind.ToString()[0] + DisplayText.Name(kind)[1..].Replace('_', ' ');

    /// <summary>Gives the two largest units, rounded down, so that a countdown never promises too much.</summary>
    public static string Span(TimeSpan span) =>
        span.Duration() switch
        {
            { Days: >= MinDaysWithoutHours } length => $"{length.Days} d",
            { Days: > 0 } length => $"{length.Days} d {length.Hours} h",
            { Hours: > 0 } length => $"{length.Hours} h {length.Minutes} min",
            { Minutes: > 0 } length => $"{length.Minutes} min {length.Seconds} s",
            var length => $"{length.Seconds} s",
        };

    public static string Left(DateTime deadline, DateTime now) =>
        deadline > now ? $"in {Span(deadline - now)}" : $"{Span(now - deadline)} overdue";

    public static string Ago(DateTime? time, DateTime now)
    {
        if (time is not { } then)
        {
            return "never";
        }

        var age = then < now ? now - then : TimeSpan.Zero;
        return $"{Span(age)} ago";
    }
}
