using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads a table's numbers, and works out which decimal mark they use.</summary>
/// <remarks>
/// A number such as 1,234 can be read in two ways, so it follows the file's unambiguous numbers. If none has come yet,
/// a second reader looks ahead for one. For 1.234 it searches only the first rows, and a decimal point is assumed if
/// they show nothing. For 1,234 it searches the whole file if need be.
/// </remarks>
internal sealed class TableNumbers(Table table)
{
    /// <summary>Keeps the search short for the common file whose numbers all have three decimals.</summary>
    private const int FirstRowsSearched = 2000;

    /// <summary>A number of this size or more is likely to be an epoch time.</summary>
    private const double MinEpochTime = 1e9;

    private bool _sawPoint;
    private bool _sawComma;
    private bool _assumedPoint;
    private bool _searchedFirstRows;
    private bool _searchedAllRows;

    private bool HasEvidence => _sawPoint || _sawComma;

    private bool SawOnlyCommas => _sawComma && !_sawPoint;

    /// <summary>Reads the finite number that a cell starts with.</summary>
    /// <param name="rest">What follows the number, such as a unit. Without a number, it is the whole cell.</param>
    public bool TryRead(int column, out double value, out ReadOnlySpan<char> rest)
    {
        var cell = table[column];
        var isNumber = NumberText.TryRead(cell, out var number);
        value = number.Value;
        rest = isNumber ? cell[number.Length..] : cell;
        if (!isNumber || number.Mark is null)
        {
            return isNumber;
        }

        var givenMark = table.File.Options.DecimalMark;
        var isKnownPoint = number.Mark == DecimalMark.Point && _sawPoint && givenMark is null;
        if (!isKnownPoint && !table.IsNumber(column))
        {
            value = number.ValueWith(givenMark ?? InferMark(number, cell));
        }

        return true;
    }

    private DecimalMark InferMark(NumberText number, ReadOnlySpan<char> cell)
    {
        if (number.IsAmbiguous)
        {
            return number.Mark == DecimalMark.Point ? ResolveAmbiguousPoint() : ResolveAmbiguousComma(cell);
        }

        NoteEvidence(number, cell);
        if (_assumedPoint && SawOnlyCommas)
        {
            throw Ambiguity(cell, "has a decimal comma, but numbers above it have points");
        }

        return number.Mark!.Value;
    }

    /// <summary>Returns the decimal mark for a number such as 1.234.</summary>
    private DecimalMark ResolveAmbiguousPoint()
    {
        if (!HasEvidence && !_searchedFirstRows)
        {
            SearchAhead(FirstRowsSearched);
            _searchedFirstRows = true;
        }

        _assumedPoint |= !HasEvidence;
        return SawOnlyCommas ? DecimalMark.Comma : DecimalMark.Point;
    }

    /// <summary>Returns the decimal mark for a number such as 1,234.</summary>
    private DecimalMark ResolveAmbiguousComma(ReadOnlySpan<char> cell)
    {
        if (!HasEvidence && !_searchedAllRows)
        {
            SearchAhead(maxRows: long.MaxValue);
            _searchedFirstRows = true;
            _searchedAllRows = true;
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
            "commas in numbers are read as decimal commas, as is usual with semicolons; "
                + "if they group thousands, set --decimal point"
        );
        return DecimalMark.Comma;
    }

    private void SearchAhead(long maxRows)
    {
        using var ahead = table.Reopen();
        for (var row = 0L; row < maxRows && ahead.Read(); row++)
        {
            for (var column = 0; column < ahead.Count; column++)
            {
                if (!ahead.IsNumber(column) && NumberText.TryRead(ahead[column], out var number) && !number.IsAmbiguous)
                {
                    NoteEvidence(number, ahead[column]);
                }
            }

            // Once there is evidence, only the first rows are searched for more.
            if (HasEvidence)
            {
                maxRows = Math.Min(maxRows, FirstRowsSearched);
            }
        }
    }

    private void NoteEvidence(NumberText number, ReadOnlySpan<char> cell)
    {
        // A date, an epoch time or a version is no evidence of how values are written.
        var isValue = Math.Abs(number.Value) < MinEpochTime && !cell[number.Length..].ContainsAnyInRange('0', '9');
        if (isValue && number.Mark is { } mark)
        {
            _sawPoint |= mark == DecimalMark.Point;
            _sawComma |= mark == DecimalMark.Comma;
        }
    }

    private BadInputException Ambiguity(ReadOnlySpan<char> cell, string problem) =>
        new($"{table.Place}: '{Excerpt.Of(cell)}' {problem}; set --decimal to comma or point");
}
