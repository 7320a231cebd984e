using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads a file one row at a time. Cells are slices of one buffer, so reading allocates nothing.</summary>
internal abstract class Rows(string file) : IDisposable
{
    /// <summary>How much text is read from a file at a time, unless a row is longer.</summary>
    protected const int BlockCharacters = 1 << 16;

    private (int Start, int Length)[] _cells = new (int, int)[64];

    public int Count { get; protected set; }

    /// <summary>The line on which the row starts, from 1.</summary>
    public long Line { get; protected set; }

    /// <summary>Why the row cannot be read, if it cannot.</summary>
    public string? Fault { get; protected set; }

    /// <summary>
    /// The columns in which a record has a bare NaN or Infinity. Their cells are empty, so that none is taken for a
    /// status word or a name.
    /// </summary>
    public virtual ReadOnlySpan<int> NotFiniteColumns => [];

    protected string FileName => file;

    protected char[] Buffer { get; set; } = new char[BlockCharacters];

    /// <summary>A cell without the spaces around it; empty where the row has none.</summary>
    public ReadOnlySpan<char> this[int column] =>
        (uint)column < (uint)Count ? Buffer.AsSpan(_cells[column].Start, _cells[column].Length).Trim() : default;

    /// <summary>Moves to the next row, and returns false at the end.</summary>
    public abstract bool Read();

    /// <summary>
    /// Whether the file itself marks this cell as a number, so that its point is surely a decimal point.
    /// </summary>
    public virtual bool IsNumber(int column) => false;

    public string[] ToArray() => [.. Enumerable.Range(0, Count).Select(column => this[column].ToString())];

    public abstract void Dispose();

    protected void AddCell(int start, int length) => SetCell(Count, start, length);

    /// <summary>Copies a cell's text into the buffer at this place.</summary>
    /// <returns>The place after it.</returns>
    protected int PutCell(int column, ReadOnlySpan<char> text, int place)
    {
        Reserve(place + text.Length);
        text.CopyTo(Buffer.AsSpan(place));
        SetCell(column, place, text.Length);
        return place + text.Length;
    }

    private void SetCell(int column, int start, int length)
    {
        if (column >= _cells.Length)
        {
            if (column >= InputLimits.MaxColumns)
            {
                throw ErrorInRow($"the row has more than the limit of {InputLimits.MaxColumns} columns");
            }

            Array.Resize(ref _cells, Math.Min(2 * column, InputLimits.MaxColumns));
        }

        if (column > Count)
        {
            _cells.AsSpan(Count..column).Clear();
        }

        _cells[column] = (start, length);
        Count = Math.Max(Count, column + 1);
    }

    /// <summary>Makes the buffer hold at least this many characters, keeping its content.</summary>
    protected void Reserve(int length, string hint = "")
    {
        if (length > InputLimits.MaxLineCharacters)
        {
            throw ErrorInRow(
                $"the row is longer than the limit of {InputLimits.MaxLineCharacters >> 20} million characters{hint}"
            );
        }

        if (length > Buffer.Length)
        {
            var larger = new char[Math.Min(Math.Max(length, 2 * Buffer.Length), InputLimits.MaxLineCharacters)];
            Buffer.CopyTo(larger, 0);
            Buffer = larger;
        }
    }

    protected BadInputException ErrorInRow(string cause) => new($"{file}:{Line}: {cause}");
}
