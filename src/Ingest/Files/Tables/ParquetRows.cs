namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Reads a Parquet file as a header and rows. The rows of data are numbered from 1.</summary>
internal sealed class ParquetRows : Rows
{
    /// <summary>Pandas stores an index that has no name as a column whose name starts so.</summary>
    private const string UnnamedIndex = "__index_level_";

    private readonly ParquetFile _file;
    private readonly ParquetColumn[] _columns;
    private bool _hasReadHeader;
    private int _nextRowGroup;
    private long _rowsLeftInGroup;

    public ParquetRows(InputFile file)
        : base(file.Name)
    {
        try
        {
            _file = new ParquetFile(file);
        }
        catch (Exception error) when (ParquetFile.IsDamage(error))
        {
            throw ParquetFile.Damaged(file.Name, error);
        }

        _columns = WithTimeFirst([.. _file.Columns.Where(column => !IsRowNumber(column))]);
    }

    public override bool Read()
    {
        Count = 0;
        if (!_hasReadHeader)
        {
            ReadHeader();
            return true;
        }

        Line++;
        return _columns.Length > 0 && ReadCells();
    }

    public override bool IsNumber(int column) => (uint)column < (uint)_columns.Length && _columns[column].Type.IsNumber;

    public override void Dispose() => _file.Dispose();

    private static bool IsRowNumber(ParquetColumn column) =>
        column.Type.IsNumber && column.Name.StartsWith(UnnamedIndex, StringComparison.Ordinal);

    /// <summary>If no heading names the time, the first column is tried. So a lone timestamp goes there.</summary>
    private static ParquetColumn[] WithTimeFirst(ParquetColumn[] columns)
    {
        var timestamps = Array.FindAll(columns, column =>
            column.Type.Meaning is ParquetMeaning.Timestamp or ParquetMeaning.JulianTimestamp
        );
        var namesTime = columns.Any(column => Headings.Time.Contains(Headings.Key(column.Name)));
        return timestamps.Length == 1 && !namesTime ? [.. timestamps.Union(columns)] : columns;
    }

    private void ReadHeader()
    {
        _hasReadHeader = true;
        var end = 0;
        foreach (var column in _columns)
        {
            end = PutCell(Count, column.Name, end);
        }
    }

    private bool ReadCells()
    {
        try
        {
            if (_rowsLeftInGroup == 0 && !StartRowGroup())
            {
                return false;
            }

            _rowsLeftInGroup--;
            var end = 0;
            foreach (var column in _columns)
            {
                end = PutCell(Count, column.ReadCell(), end);
            }

            return true;
        }
        catch (Exception error) when (ParquetFile.IsDamage(error))
        {
            throw ParquetFile.Damaged($"{FileName}:{Line}", error);
        }
    }

    /// <returns>False when no more rows are to come.</returns>
    private bool StartRowGroup()
    {
        while (_nextRowGroup < _file.RowGroups.Count)
        {
            var rowGroup = _file.RowGroups[_nextRowGroup];
            _nextRowGroup++;
            if (rowGroup.RowCount != 0)
            {
                foreach (var column in _columns)
                {
                    column.Start(rowGroup);
                }

                _rowsLeftInGroup = rowGroup.RowCount;
                return true;
            }
        }

        return false;
    }
}
