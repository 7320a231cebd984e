using System.Buffers;

namespace Sparewatch.Ingest.Values;

/// <summary>
/// Gathers, from one channel's cells, the signs that they are hexadecimal numbers written with no 0x.
/// </summary>
/// <remarks>
/// One cell cannot show it: 12 may be eighteen, and 0A may be zero amperes. The cells are hexadecimal if every number
/// among them could be, a fair share mix digits with letters, and those letters are not simply one unit of measure.
/// </remarks>
internal sealed class HexadecimalSigns
{
    /// <summary>
    /// Nearly half of all bytes mix a digit with a letter. Far fewer such cells are slips of the pen.
    /// </summary>
    private const double MinMixedShare = 0.1;

    /// <summary>As many as 64 bits have. A longer cell is an id or a hash.</summary>
    private const int MaxDigits = 16;

    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789ABCDEFabcdef");

    private bool _isRuledOut;
    private long _cells;
    private long _plainCells;
    private long _mixedCells;
    private bool _sawQuantity;
    private bool _sawLeadingZero;

    /// <summary>The letter that ends every mixed cell, if it is the same one and a unit, as in 5A and 12A.</summary>
    private string? _sharedUnit;

    /// <summary>The first cell that mixes digits with letters.</summary>
    public string? Example { get; private set; }

    /// <summary>Whether the cells would be taken for numbers, and not for the words of a status.</summary>
    public bool LookLikeNumbers => _sawQuantity || 2 * _plainCells >= _cells;

    /// <param name="afterNumber">What follows the cell's number. Without a number, it is the whole cell.</param>
    public void Add(ReadOnlySpan<char> cell, ReadOnlySpan<char> afterNumber)
    {
        if (!_isRuledOut)
        {
            Examine(cell, afterNumber);
        }
    }

    /// <param name="modelUnit">The unit of measure that the model gives the channel, if any.</param>
    public bool ShowHexadecimal(string? modelUnit)
    {
        if (_isRuledOut || _mixedCells == 0 || _mixedCells < MinMixedShare * _cells)
        {
            return false;
        }

        if (_sharedUnit is null)
        {
            return true;
        }

        if (modelUnit is null)
        {
            return _mixedCells < _cells || _sawLeadingZero;
        }

        var wanted = UnitOfMeasure.Of(modelUnit);
        var isModelsQuantity = UnitOfMeasure.Of(_sharedUnit).Beside(wanted).Base == wanted.Base;
        return !isModelsQuantity && _mixedCells < _cells;
    }

    public void Clear()
    {
        _isRuledOut = false;
        _cells = 0;
        _plainCells = 0;
        _mixedCells = 0;
        _sawQuantity = false;
        _sawLeadingZero = false;
        _sharedUnit = null;
        Example = null;
    }

    private void Examine(ReadOnlySpan<char> cell, ReadOnlySpan<char> afterNumber)
    {
        var startsWithNumber = afterNumber.Length < cell.Length;
        if (cell.Length > MaxDigits || cell.ContainsAnyExcept(Digits))
        {
            // A word such as Off says nothing about how the numbers are written.
            _isRuledOut = startsWithNumber;
            return;
        }

        _cells++;
        if (afterNumber.IsEmpty)
        {
            _plainCells++;
        }
        else if (cell.ContainsAnyInRange('0', '9'))
        {
            AddMixed(cell, endsInUnit: startsWithNumber && UnitOfMeasure.IsKnown(afterNumber));
        }
    }

    private void AddMixed(ReadOnlySpan<char> cell, bool endsInUnit)
    {
        if (_mixedCells == 0)
        {
            Example = cell.ToString();
            _sharedUnit = cell[^1..].ToString();
        }

        if (!endsInUnit || !cell[^1..].SequenceEqual(_sharedUnit))
        {
            _sharedUnit = null;
        }

        _mixedCells++;
        _sawQuantity |= endsInUnit;
        _sawLeadingZero |= cell is ['0', >= '0' and <= '9', ..];
    }
}
