using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;

namespace Sparewatch.Ingest.Flows;

/// <summary>Reads dwell times and critical times, and converts them to one unit.</summary>
internal static class RecoveryFiles
{
    public const int MaxTimes = 1_000_000;

    // These bound a time in the file's own unit.
    private const double MinTimeCount = 1e-12;
    private const double MaxTimeCount = 1e12;

    private const int MaxQuotedCharacters = 60;

    /// <param name="critical">A file, or one duration such as 6h.</param>
    public static RecoverySamples Read(
        string dwell,
        string critical,
        string? dwellHeading,
        string? criticalHeading,
        ReadOptions options
    )
    {
        var criticals = ReadCriticalTimes(critical, criticalHeading, options);
        var (dwells, missed) = ReadTimes(dwell, dwellHeading, "--dwell-column", options, allowsNever: true);
        RowCondition.RequireApplied(options.Where);
        TimeSpan[] units = [.. dwells.Concat(criticals).Select(time => time.Unit).OfType<TimeSpan>().Distinct()];
        if (dwells.Exists(time => time.Unit is null))
        {
            CheckUnitCanBeAssumed(dwell, units, options);
        }
        else if (criticals.Exists(time => time.Unit is null))
        {
            CheckUnitCanBeAssumed(critical, units, options);
        }

        // Whole ticks keep 0.1 h equal to 6 min. That matters because a tie is a miss.
        double InOneUnit(TimeValue time) =>
            units.Length > 1 ? Math.Max(1, Math.Round(time.Count * time.Unit!.Value.Ticks)) : time.Count;
        return new RecoverySamples([.. dwells.Select(InOneUnit)], [.. criticals.Select(InOneUnit)], missed);
    }

    private static List<TimeValue> ReadCriticalTimes(string critical, string? heading, ReadOptions options)
    {
        if (Durations.TryParse(critical, out var deadline) && !File.Exists(critical))
        {
            if (deadline <= TimeSpan.Zero)
            {
                throw new BadInputException("--critical: a time must be positive");
            }

            return [new TimeValue(deadline.Ticks, TimeSpan.FromTicks(1))];
        }

        if (double.TryParse(critical, CultureInfo.InvariantCulture, out _) && !File.Exists(critical))
        {
            throw new BadInputException($"--critical must be a file, or a time with its unit, such as {critical}h");
        }

        return ReadTimes(critical, heading, "--critical-column", options, allowsNever: false).Times;
    }

    /// <summary>Times with no unit take that of the others, if the others come from files and share one.</summary>
    private static void CheckUnitCanBeAssumed(string file, TimeSpan[] units, ReadOptions options)
    {
        if (units.Length == 0)
        {
            return;
        }

        if (units is not [{ Ticks: > 1 } shared])
        {
            throw new BadInputException(
                $"{file}: these times have no unit, so they cannot be set against those that have one; "
                    + "head the column 'hours' or 'minutes', say"
            );
        }

        // The unit is written as "1h", for example.
        var symbol = Durations.Exact(shared)[1..];
        options.Warn?.Invoke($"{file}: times with no unit are taken to be in the unit of the others, {symbol}");
    }

    /// <param name="allowsNever">Whether a cell may say "never", for a failure that was not repaired.</param>
    private static (List<TimeValue> Times, int Missed) ReadTimes(
        string path,
        string? heading,
        string option,
        ReadOptions options,
        bool allowsNever
    )
    {
        using var table = Table.Open(path, options);
        var column = new TimeSpanColumn(table, heading, option);

        // A list with no header has its first row taken for one, unless that is a plain time.
        var loneHeading = table is { HasHeader: true, Columns: [var only] } && heading is null ? only : "";
        if (loneHeading.Length > 0 && char.IsAsciiDigit(loneHeading[0]))
        {
            throw new BadInputException(
                $"{table.File.Name}: '{DisplayText.Printable(loneHeading, MaxQuotedCharacters)}' is neither a heading "
                    + "nor a time that can be read; correct it, or put a heading above it"
            );
        }

        var times = new List<TimeValue>();
        var missed = allowsNever && IsNever(loneHeading) ? 1 : 0;
        while (table.Read())
        {
            if (allowsNever && IsNever(column.Cell))
            {
                missed++;
                continue;
            }

            times.Add(ReadTime(column));
            if (times.Count > MaxTimes)
            {
                throw new BadInputException(
                    $"{table.File.Name}: more than the limit of {DisplayText.Count(MaxTimes, "time")}"
                );
            }
        }

        if (times.Count == 0 && missed == 0 && table.Filter.RowsLeftOut > 0)
        {
            throw new BadInputException($"{table.File.Name}: --where leaves no times");
        }

        if (times.Count == 0)
        {
            var cause =
                missed > 0
                    ? "no failure was ever repaired, so there are no times"
                    : "the file is empty below its header: it holds no times";
            throw new BadInputException($"{table.File.Name}: {cause}");
        }

        return (times, missed);
    }

    private static bool IsNever(ReadOnlySpan<char> cell) => cell.Equals("never", StringComparison.OrdinalIgnoreCase);

    private static TimeValue ReadTime(TimeSpanColumn column)
    {
        var time = column.Read();
        if (time.Count is >= MinTimeCount and <= MaxTimeCount)
        {
            return time;
        }

        if (time.Count > 0)
        {
            throw column.Fault("a time must be from 1e-12 to 1e12");
        }

        throw column.Fault("a time must be positive (for a 0 that was rounded down, put half the step)");
    }
}
