using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Says which of a table's columns hold the time.</summary>
/// <param name="Time">The column of the whole time, or of the time of day beside a date.</param>
/// <param name="Date">The column of the date, or -1 when <paramref name="Time"/> holds the date too.</param>
/// <param name="Parts">
/// How many columns from <paramref name="Time"/> on hold the year, month, day, hour and so on.
/// </param>
internal sealed record TimeColumns(int Time, int Date = -1, int Parts = 1)
{
    /// <summary>
    /// With no header, a first column of counts is the time only from 2001 on, in seconds or smaller units.
    /// </summary>
    private const double MinUnheadedEpoch = 1e9;

    /// <summary>A year, a month and a day.</summary>
    private const int MinParts = 3;

    private static readonly string[][] PartHeadings =
    [
        ["year", "yyyy", "yy", "yr"],
        ["month", "mm", "mo", "mon"],
        ["day", "dd", "dy"],
        ["hour", "hh", "hr"],
        ["minute", "mm", "min", "mn"],
        ["second", "ss", "sec"],
    ];

    public IEnumerable<int> All => Enumerable.Range(Time, Parts).Append(Date);

    /// <exception cref="BadInputException">The table has no time column.</exception>
    public static TimeColumns Find(Table table)
    {
        var date = FindDate(table);
        var time = table.File.Options.TimeColumn is { } name
            ? table.Require(name, "--time-column")
            : table.Find(Headings.Time);
        if (table.File.Options.TimeColumn is null && (time < 0 || time == date))
        {
            time = table.FindZonedTime();
        }

        if (time >= 0 && time != date)
        {
            return new TimeColumns(time, date);
        }

        if (date >= 0)
        {
            return new TimeColumns(date);
        }

        return FindByContent(table) ?? FindParts(table) ?? throw NoTimeColumn(table);
    }

    private static int FindDate(Table table)
    {
        var options = table.File.Options;
        if (options.DateColumn is { } name)
        {
            return table.Require(name, "--date-column");
        }

        return options.TimeColumn is null ? table.Find("date") : -1;
    }

    /// <summary>Takes the first column as the time if it holds dates, whatever its heading and language.</summary>
    private static TimeColumns? FindByContent(Table table)
    {
        using var ahead = table.Reopen();
        if (!ahead.Read())
        {
            return null;
        }

        var first = ahead[0];
        if (first.ContainsAnyExceptInRange('0', '9') && WrittenTime.TryRead(first, out _, table.File.Options.DateOrder))
        {
            var hasClockBeside =
                !first.Contains(':') && ahead[1].Contains(':') && WrittenClock.TryRead(ahead[1], out _);
            return hasClockBeside ? new TimeColumns(Time: 1, Date: 0) : new TimeColumns(Time: 0);
        }

        var isEpoch = NumberText.TryRead(first, out var count) && count.Value >= MinUnheadedEpoch;
        return isEpoch && !table.HasHeader && table.Columns.Count > 1 ? new TimeColumns(Time: 0) : null;
    }

    private static TimeColumns? FindParts(Table table)
    {
        var year = table.Find(PartHeadings[0]);
        if (year < 0)
        {
            return null;
        }

        var headings = table
            .Columns.Skip(year)
            .Zip(PartHeadings, (heading, usual) => usual.Contains(Headings.Key(heading)));
        var parts = headings.TakeWhile(isPart => isPart).Count();

        // Before "max", "min" is the lowest reading and not the minute.
        var last = year + parts - 1;
        if (table.Find("min") == last && table.Find("max") == last + 1)
        {
            parts--;
        }

        return parts >= MinParts ? new TimeColumns(year, Parts: parts) : null;
    }

    private static BadInputException NoTimeColumn(Table table)
    {
        var cause = table.HasHeader
            ? $"no column is named 'time'; {table.DescribeColumns()}; name the right one with --time-column"
            : $"{table.DescribeColumns()}; its first row or --columns should name the columns, "
                + "as in time,asset,voltage";
        return new BadInputException($"{table.File.Name}: {cause}");
    }
}
