using System.Globalization;

namespace Sparewatch.Core.Primitives;

/// <summary>Durations as users write them: a number and a unit.</summary>
internal static class Durations
{
    public const string Hint = "a number and a unit (ms, s, min, h, d or y), such as 90d";

    private static readonly (string Name, double Seconds)[] Units =
    [
        ("y", 365.25 * 86400),
        ("d", 86400),
        ("h", 3600),
        ("min", 60),
        ("s", 1),
        ("ms", 0.001),
    ];

    public static bool TryParse(ReadOnlySpan<char> text, out TimeSpan duration)
    {
        text = text.Trim();
        var number = text.TrimEnd("abcdefghijklmnopqrstuvwxyz");
        foreach (var (name, seconds) in Units)
        {
            if (
                text[number.Length..].SequenceEqual(name)
                && double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var count)
                && Math.Abs(count * seconds) < TimeSpan.MaxValue.TotalSeconds
            )
            {
                duration = TimeSpan.FromTicks((long)Math.Round(count * seconds * TimeSpan.TicksPerSecond));
                return true;
            }
        }

        duration = default;
        return false;
    }

    /// <summary>The exact duration, in the largest unit that divides it, as <see cref="TryParse"/> reads it.</summary>
    public static string Exact(TimeSpan duration)
    {
        var (name, seconds) = Units.FirstOrDefault(
            unit => duration != TimeSpan.Zero && duration.Ticks % (long)(unit.Seconds * TimeSpan.TicksPerSecond) == 0,
            ("s", 1)
        );
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{duration.Ticks / (decimal)(seconds * TimeSpan.TicksPerSecond)}{name}"
        );
    }

    /// <summary>The duration rounded for a sentence, such as "3.5 d".</summary>
    public static string Rounded(TimeSpan duration)
    {
        var (name, seconds) = Units.FirstOrDefault(
            unit => Math.Abs(duration.TotalSeconds) >= 2 * unit.Seconds,
            duration == TimeSpan.Zero ? ("s", 1) : Units[^1]
        );
        var count = duration.TotalSeconds / seconds;
        return $"{count.ToString(Math.Abs(count) < 10 ? "0.#" : "0", CultureInfo.InvariantCulture)} {name}";
    }
}
