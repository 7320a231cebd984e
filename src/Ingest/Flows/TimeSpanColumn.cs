using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;

namespace Sparewatch.Ingest.Flows;

/// <summary>A column of lengths of time: plain numbers, or numbers with a unit in the cell or the heading.</summary>
internal sealed partial class TimeSpanColumn
{
    private readonly Table _table;
    private readonly int _column;
    private readonly TimeSpan? _headingUnit;

    /// <param name="heading">The user's choice, made with <paramref name="option"/>; needed when several columns could be meant.</param>
    /// <param name="taken">Columns that have another use.</param>
    public TimeSpanColumn(Table table, string? heading, string option, params int[] taken)
    {
        int[] free =
        [
            .. Enumerable.Range(0, table.Columns.Count).Except(taken).Where(column => table.Columns[column].Length > 0),
        ];
        int[] withUnit = [.. free.Where(column => UnitIn(table.Columns[column]) is not null)];
        _table = table;
        _column =
            heading is not null ? table.Require(heading, option)
            : free is [var only] ? only
            : withUnit is [var timed] ? timed
            : table.Find("interval", "duration", "time");
        _headingUnit =
            _column >= 0
                ? UnitIn(table.Columns[_column])
                : throw new BadInputException(
                    $"{table.File.Name}: {table.DescribeColumns()}{(free.Length > 0 ? $"; name the column of times with {option}" : "")}"
                );
    }

    public ReadOnlySpan<char> Cell => _table[_column];

    /// <summary>The present row's number, with its unit if the file gives one.</summary>
    public (double Count, TimeSpan? Unit) Read()
    {
        if (_table.Fault is null && _table.Numbers.TryRead(_column, out var count, out var rest))
        {
            if (rest.IsEmpty || UnitNamed(rest.Trim().ToString()) is not null)
            {
                return (count, rest.IsEmpty ? _headingUnit : UnitNamed(rest.Trim().ToString()));
            }
        }

        throw Fault(
            _table.Fault ?? "a length of time must be a number, with or without a unit (ms, s, min, h, d or y)"
        );
    }

    public BadInputException Fault(string cause) =>
        new(
            $"{_table.Place}: {cause}; this one is {(Cell.IsEmpty ? "empty" : $"'{DisplayText.Printable(Cell.ToString(), 60)}'")}"
        );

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
