using Parquet;
using Parquet.Schema;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads the cells of one Parquet column in order, and holds one page of them at a time.</summary>
internal abstract class ParquetColumn(ParquetFile file, string name, DataField dataField, ParquetType type)
{
    // What a value takes in memory, with its mark of null and its index in the dictionary. Bytes need an array each.
    private const int BytesPerNumber = 16;
    private const int BytesPerArray = 48;

    private ParquetRowGroupReader? _rowGroup;
    private ParquetPages? _pages;
    private long _reservedBytes;

    /// <summary>For each cell of the page, its definition level. A cell below the highest level is null.</summary>
    private int[] _levels = [];
    private int _cells;
    private int _nextCell;
    private int _nextValue;

    public string Name => name;

    public ParquetType Type => type;

    public bool HoldsBytes => this is Typed<ReadOnlyMemory<byte>>;

    protected DataField Field => dataField;

    public static ParquetColumn Of(ParquetFile file, string name, DataField field, ParquetType type)
    {
        ParquetColumn Holding<T>(Func<T, ReadOnlySpan<char>> write)
            where T : struct => new Typed<T>(file, name, field, type, write);

        var text = new ParquetText(type, cause => file.Unreadable(name, cause));
        return System.Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Boolean => Holding<bool>(value => value ? "true" : "false"),
            TypeCode.Int32 => Holding<int>(text.Of),
            TypeCode.Int64 => Holding<long>(text.Of),
            TypeCode.Single => Holding<float>(value => text.Format(value)),
            TypeCode.Double => Holding<double>(value => text.Format(value)),
            _ => Holding<ReadOnlyMemory<byte>>(text.Of),
        };
    }

    public BadInputException Unreadable(string cause) => file.Unreadable(name, cause);

    public void Start(ParquetRowGroupReader rowGroup)
    {
        if (rowGroup.GetMetadata(dataField) is not { MetaData: { } chunk } place)
        {
            throw new InvalidDataException("a row group lacks a column");
        }

        if (!string.IsNullOrEmpty(place.FilePath))
        {
            throw Unreadable("is stored in other files; give those");
        }

        _rowGroup = rowGroup;
        _pages = new ParquetPages(this, file.Stream, chunk, rowGroup.RowCount);
    }

    /// <summary>Makes sure that the file's limit on memory leaves room for a page.</summary>
    public void Reserve(long pageBytes, long values)
    {
        var bytes = pageBytes + (values * (HoldsBytes ? BytesPerArray : BytesPerNumber));
        file.Hold(Math.Max(0, bytes - _reservedBytes));
        _reservedBytes = Math.Max(_reservedBytes, bytes);
    }

    /// <returns>The next cell's text, which is empty for a null.</returns>
    public ReadOnlySpan<char> ReadCell()
    {
        while (_nextCell == _cells)
        {
            ReadPage();
        }

        var isNull = _levels[_nextCell] < dataField.MaxDefinitionLevel;
        _nextCell++;
        if (isNull)
        {
            return default;
        }

        _nextValue++;
        return TextOf(_nextValue - 1);
    }

    /// <summary>Decodes the offered page. Its values are kept without gaps for the nulls.</summary>
    protected abstract Task Decode(ParquetRowGroupReader rowGroup, Memory<int> levels);

    protected abstract ReadOnlySpan<char> TextOf(int index);

    private void ReadPage()
    {
        _cells = _pages!.OfferNext();
        _nextCell = 0;
        _nextValue = 0;
        if (_cells > _levels.Length)
        {
            _levels = new int[_cells];
        }

        Decode(_rowGroup!, _levels.AsMemory(0, _cells)).GetAwaiter().GetResult();
    }

    /// <summary>A column whose values Parquet stores as one kind of number, or as bytes.</summary>
    private sealed class Typed<T>(
        ParquetFile file,
        string name,
        DataField field,
        ParquetType type,
        Func<T, ReadOnlySpan<char>> write
    ) : ParquetColumn(file, name, field, type)
        where T : struct
    {
        private T[] _values = [];

        protected override Task Decode(ParquetRowGroupReader rowGroup, Memory<int> levels)
        {
            if (levels.Length > _values.Length)
            {
                _values = new T[levels.Length];
            }

            return rowGroup.ReadRawAsync(Field, _values.AsMemory(0, levels.Length), levels, null).AsTask();
        }

        protected override ReadOnlySpan<char> TextOf(int index) => write(_values[index]);
    }
}
