using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads a table's numbers. One such as 1,234, which can be read two ways, is settled by the file's other numbers.</summary>
internal sealed class TableNumbers(Table table)
{
    private const int RowsSearched = 2000;

    private bool _sawPoint;
    private bool _sawComma;
    private bool _assumedPoint;
    private bool _searchedStart;
    private bool _searchedAll;

    /// <summary>Reads the finite number that a cell starts with; <paramref name="rest"/> is what follows it, such as a unit.</summary>
    public bool TryRead(int column, out double value, out ReadOnlySpan<char> rest)
    {
        var cell = table[column];
        var read = NumberText.TryRead(cell, out var number);
        value = number.Value;
        rest = read ? cell[number.Length..] : cell;
        var settled =
            number.Mark is null
            || (number.Mark == DecimalMark.Point && _sawPoint && table.File.Options.DecimalMark is null);
        if (read && !settled && !table.IsNumber(column))
        {
            value = number.Under(table.File.Options.DecimalMark ?? Settle(number, cell));
        }

        return read;
    }

    private DecimalMark Settle(NumberText number, ReadOnlySpan<char> cell)
    {
        var point = number.Mark == DecimalMark.Point;
        if (!number.Ambiguous)
        {
            Note(number, cell);

            if (_assumedPoint && _sawComma && !_sawPoint)
            {
                throw Ambiguity(cell, "has a decimal comma, but numbers above it have points");
            }

            return number.Mark!.Value;
        }

        if (!_sawPoint && !_sawComma && !(point ? _searchedStart : _searchedAll))
        {
            Search(point ? RowsSearched : long.MaxValue);
            _searchedStart = true;
            _searchedAll = !point;
        }

        if (point)
        {
            _assumedPoint |= !_sawPoint && !_sawComma;
            return _sawComma && !_sawPoint ? DecimalMark.Comma : DecimalMark.Point;
        }

        if (_sawPoint != _sawComma)
        {
            return _sawPoint ? DecimalMark.Point : DecimalMark.Comma;
        }

        if (_sawPoint || _assumedPoint || table.Separator != ';')
        {
            throw Ambiguity(cell, "may have a decimal comma or a thousands separator");
        }

        table.File.Warn(
            "commas in numbers are read as decimal commas, as is usual with semicolons; if they group thousands, set --decimal point"
        );
        return DecimalMark.Comma;
    }

    private void Search(long rows)
    {
        using var ahead = table.Reopen();
        for (var row = 0L; row < rows && ahead.Read(); row++)
        {
            for (var column = 0; column < ahead.Count; column++)
            {
                if (!ahead.IsNumber(column) && NumberText.TryRead(ahead[column], out var number) && !number.Ambiguous)
                {
                    Note(number, ahead[column]);
                }
            }

            rows = _sawPoint || _sawComma ? Math.Min(rows, RowsSearched) : rows;
        }
    }

    private void Note(NumberText number, ReadOnlySpan<char> cell)
    {
        // A date, an epoch time or a version is no evidence of how values are written.
        if (
            number.Mark is { } mark
            && Math.Abs(number.Value) < 1e9
            && !cell[number.Length..].ContainsAnyInRange('0', '9')
        )
        {
            _sawPoint |= mark == DecimalMark.Point;
            _sawComma |= mark == DecimalMark.Comma;
        }
    }

    private BadInputException Ambiguity(ReadOnlySpan<char> cell, string doubt) =>
        new($"{table.Place}: '{Excerpt.Of(cell)}' {doubt}; set --decimal to comma or point");
}
