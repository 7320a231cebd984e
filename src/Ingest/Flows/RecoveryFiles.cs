using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;

namespace Sparewatch.Ingest.Flows;

/// <summary>Reads dwell times and critical times into one unit.</summary>
internal static class RecoveryFiles
{
    public const int MaxTimes = 1_000_000;

    /// <param name="critical">A file, or one duration such as 6h.</param>
    public static RecoverySamples Read(
        string dwell,
        string critical,
        string? dwellHeading,
        string? criticalHeading,
        ReadOptions options
    )
    {
        var criticals =
            Durations.TryParse(critical, out var deadline) && !File.Exists(critical)
                ?
                [
                    deadline > TimeSpan.Zero
                        ? (deadline.Ticks, TimeSpan.FromTicks(1))
                        : throw new BadInputException("--critical: a time must be positive"),
                ]
            : double.TryParse(critical, CultureInfo.InvariantCulture, out _) && !File.Exists(critical)
                ? throw new BadInputException(
                    $"--critical must be a file, or a time with its unit, such as {critical}h"
                )
            : ReadTimes(critical, criticalHeading, "--critical-column", options, mayMiss: false).Times;
        var (dwells, missed) = ReadTimes(dwell, dwellHeading, "--dwell-column", options, mayMiss: true);

        TimeSpan[] units = [.. dwells.Concat(criticals).Select(time => time.Unit).OfType<TimeSpan>().Distinct()];
        if (
            units.Length > 0
            && (
                dwells.Exists(time => time.Unit is null) ? dwell
                : criticals.Exists(time => time.Unit is null) ? critical
                : null
            )
                is { } bare
        )
        {
            if (units is not [{ Ticks: > 1 } shared])
            {
                throw new BadInputException(
                    $"{bare}: these times have no unit, so they cannot be set against those that have one; head the column 'hours' or 'minutes', say"
                );
            }

            options.Warn?.Invoke(
                $"{bare}: times with no unit are taken to be in the unit of the others, {Durations.Exact(shared)[1..]}"
            );
        }

        // Whole ticks keep 0.1 h equal to 6 min, and a tie is a miss.
        double InOneUnit((double Count, TimeSpan? Unit) time) =>
            units.Length > 1 ? Math.Max(1, Math.Round(time.Count * time.Unit!.Value.Ticks)) : time.Count;
        return new RecoverySamples([.. dwells.Select(InOneUnit)], [.. criticals.Select(InOneUnit)], missed);
    }

    private static (List<(double Count, TimeSpan? Unit)> Times, int Missed) ReadTimes(
        string path,
        string? heading,
        string option,
        ReadOptions options,
        bool mayMiss
    )
    {
        using var table = Table.Open(path, options);
        var column = new TimeSpanColumn(table, heading, option);

        // A list with no header has its first row taken for one, unless that is a plain time.
        var first = table is { HasHeader: true, Columns: [var only] } && heading is null ? only : "";
        if (first is [>= '0' and <= '9', ..])
        {
            throw new BadInputException(
                $"{table.File.Name}: '{DisplayText.Printable(first, 60)}' is neither a heading nor a time that can be read; mend it, or put a heading above it"
            );
        }

        var times = new List<(double Count, TimeSpan? Unit)>();
        var missed = mayMiss && first.Equals("never", StringComparison.OrdinalIgnoreCase) ? 1 : 0;
        while (table.Read())
        {
            if (mayMiss && column.Cell.Equals("never", StringComparison.OrdinalIgnoreCase))
            {
                missed++;
                continue;
            }

            var time = column.Read();
            times.Add(
                time.Count is >= 1e-12 and <= 1e12
                    ? time
                    : throw column.Fault(
                        time.Count > 0
                            ? "a time must be from 1e-12 to 1e12"
                            : "a time must be positive (for a 0 that was rounded down, put half the step)"
                    )
            );
            if (times.Count > MaxTimes)
            {
                throw new BadInputException(
                    $"{table.File.Name}: more than the limit of {DisplayText.Count(MaxTimes, "time")}"
                );
            }
        }

        var cause =
            missed > 0
                ? "no failure was ever mended, so there are no times"
                : "the file is empty below its header: it holds no times";

        if (times.Count > 0)
        {
            return (times, missed);
        }

        throw new BadInputException($"{table.File.Name}: {cause}");
    }
}
