using System.Globalization;

namespace Sparewatch.Core.Primitives;

/// <summary>Parses and formats durations as users write them: a number and a unit.</summary>
internal static class Durations
{
    public const string Hint = "a number and a unit (ms, s, min, h, d or y), such as 90d";

    private static readonly DurationUnit Second = new("s", 1);

    /// <summary>The units, from the largest to the smallest.</summary>
    private static readonly DurationUnit[] Units =
    [
        new("y", 365.25 * 86400),
        new("d", 86400),
        new("h", 3600),
        new("min", 60),
        Second,
        new("ms", 0.001),
    ];

    public static bool TryParse(ReadOnlySpan<char> text, out TimeSpan duration)
    {
        duration = default;
        text = text.Trim();
        var number = text.TrimEnd("abcdefghijklmnopqrstuvwxyz");
        if (!double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var count))
        {
            return false;
        }

        var unitName = text[number.Length..];
        foreach (var unit in Units)
        {
            var seconds = count * unit.Seconds;
            if (unitName.SequenceEqual(unit.Name) && Math.Abs(seconds) < TimeSpan.MaxValue.TotalSeconds)
            {
                duration = TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Writes a duration exactly, in the largest unit that divides it. <see cref="TryParse"/> reads it back.
    /// </summary>
    public static string Exact(TimeSpan duration)
    {
        var unit = Second;
        if (duration != TimeSpan.Zero)
        {
            unit = Units.FirstOrDefault(candidate => duration.Ticks % (long)candidate.Ticks == 0, Second);
        }

        return string.Create(CultureInfo.InvariantCulture, $"{duration.Ticks / (decimal)unit.Ticks}{unit.Name}");
    }

    /// <summary>Rounds a duration for a sentence, such as "3.5 d", in the largest unit that fits twice.</summary>
    public static string Rounded(TimeSpan duration)
    {
        var fallback = duration == TimeSpan.Zero ? Second : Units[^1];
        var unit = Units.FirstOrDefault(
            candidate => Math.Abs(duration.TotalSeconds) >= 2 * candidate.Seconds,
            fallback
        );
        var count = duration.TotalSeconds / unit.Seconds;
        var format = Math.Abs(count) < 10 ? "0.#" : "0";
        return $"{count.ToString(format, CultureInfo.InvariantCulture)} {unit.Name}";
    }

    private readonly record struct DurationUnit(string Name, double Seconds)
    {
        public double Ticks => Seconds * TimeSpan.TicksPerSecond;
    }
}
