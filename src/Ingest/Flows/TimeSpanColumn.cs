using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;

namespace Sparewatch.Ingest.Flows;

/// <summary>A length of time as a file gives it: a number, and its unit if the file names one.</summary>
internal readonly record struct TimeValue(double Count, TimeSpan? Unit);

/// <summary>Reads a column of lengths of time: plain numbers, or numbers with a unit in the cell or heading.</summary>
internal sealed partial class TimeSpanColumn
{
    private const int MaxQuotedCharacters = 60;

    private readonly Table _table;
    private readonly int _column;
    private readonly TimeSpan? _headingUnit;

    /// <param name="heading">The column that the user chose. It is needed when several could be meant.</param>
    /// <param name="option">The command's option for choosing the column, which errors name.</param>
    /// <param name="taken">Columns that have another use.</param>
    public TimeSpanColumn(Table table, string? heading, string option, params int[] taken)
    {
        var free = Enumerable
            .Range(0, table.Columns.Count)
            .Except([.. taken, .. table.Filter.Columns])
            .Where(column => table.Columns[column].Length > 0)
            .ToList();
        _table = table;
        _column = heading is null ? GuessColumn(table, free) : table.Require(heading, option);
        if (_column < 0)
        {
            var advice = free.Count > 0 ? $"; name the column of times with {option}" : "";
            throw new BadInputException($"{table.File.Name}: {table.DescribeColumns()}{advice}");
        }

        _headingUnit = UnitIn(table.Columns[_column]);
    }

    public ReadOnlySpan<char> Cell => _table[_column];

    /// <summary>Reads the current row.</summary>
    public TimeValue Read()
    {
        if (_table.Fault is { } fault)
        {
            throw Fault(fault);
        }

        if (_table.Numbers.TryRead(_column, out var count, out var suffix))
        {
            if (suffix.IsEmpty)
            {
                return new TimeValue(count, _headingUnit);
            }

            if (UnitNamed(suffix.Trim().ToString()) is { } unit)
            {
                return new TimeValue(count, unit);
            }
        }

        throw Fault("a length of time must be a number, with or without a unit (ms, s, min, h, d or y)");
    }

    public BadInputException Fault(string cause)
    {
        var found = Cell.IsEmpty ? "empty" : $"'{DisplayText.Printable(Cell.ToString(), MaxQuotedCharacters)}'";
        return new BadInputException($"{_table.Place}: {cause}; this one is {found}");
    }

    /// <returns>The column of times, or -1.</returns>
    private static int GuessColumn(Table table, List<int> free)
    {
        if (free is [var only])
        {
            return only;
        }

        if (free.FindAll(column => UnitIn(table.Columns[column]) is not null) is [var onlyWithUnit])
        {
            return onlyWithUnit;
        }

        return table.Find("interval", "duration", "time");
    }

    /// <summary>Gives the unit that a heading's last word names, if it names one.</summary>
    private static TimeSpan? UnitIn(string heading) =>
        Words().Matches(heading) is [.., var last] ? UnitNamed(last.Value) : null;

    private static TimeSpan? UnitNamed(string word)
    {
        var symbol = word.ToLowerInvariant() switch
        {
            "milliseconds" => "ms",
            "sec" or "secs" or "second" or "seconds" => "s",
            "mins" or "minute" or "minutes" => "min",
            "hr" or "hrs" or "hour" or "hours" => "h",
            "day" or "days" => "d",
            "year" or "years" => "y",
            var other => other,
        };
        return symbol.All(char.IsAsciiLetter) && Durations.TryParse("1" + symbol, out var unit) ? unit : null;
    }

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Words();
}
