using System.Buffers.Binary;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Opens a Parquet file, checks its footer, and lists its columns.</summary>
internal sealed class ParquetFile : IDisposable
{
    /// <summary>The footer is held in memory, where it takes some ten times its size.</summary>
    private const int MaxFooterBytes = 32 << 20;

    /// <summary>What the present pages of all columns may take in memory. Most writers make pages of 1 MB.</summary>
    private const long MaxHeldBytes = 1 << 30;

    /// <summary>The library recurses into groups of columns.</summary>
    private const int MaxNesting = 32;

    /// <summary>A file ends with its footer's length and a signature, of four bytes each.</summary>
    private const int TrailerBytes = 8;

    private readonly string _name;
    private readonly ParquetReader _reader;
    private long _heldBytes;

    public ParquetFile(InputFile file)
    {
        _name = file.Name;
        Stream = new ParquetStream(file.OpenBytes());
        CheckSchema(ReadFooter().Schema);
        Stream.Confine(Stream.Length);
        _reader = ParquetReader.CreateAsync(Stream).GetAwaiter().GetResult();

        var leaves = _reader.Metadata!.Schema.FindAll(element => element.Type is not null);
        var types = leaves.ConvertAll(ParquetType.TakeFrom);
        var fields = _reader.Schema.DataFields;
        if (fields.Length != types.Count || fields.DistinctBy(field => field.Path).Count() != types.Count)
        {
            throw new InvalidDataException("two columns have one name, or the schema is broken");
        }

        Columns = [.. fields.Zip(types, ColumnOf)];
    }

    public ParquetStream Stream { get; }

    public ParquetColumn[] Columns { get; }

    public IReadOnlyList<ParquetRowGroupReader> RowGroups => _reader.RowGroups;

    /// <summary>Whether the error shows a damaged file. Damage makes Parquet.Net throw all kinds.</summary>
    public static bool IsDamage(Exception error) => error is not (BadInputException or OperationCanceledException);

    public static BadInputException Damaged(string place, Exception error) =>
        new($"{place}: the Parquet file is damaged or cut short ({Excerpt.Of(error.Message)})", error);

    public BadInputException Unreadable(string column, string cause) =>
        new($"{_name}: the column '{Excerpt.Of(column)}' {cause}");

    /// <summary>Counts memory that a column is about to take.</summary>
    public void Hold(long bytes)
    {
        _heldBytes += bytes;
        if (_heldBytes > MaxHeldBytes)
        {
            throw new BadInputException(
                $"{_name}: one page of each column would take more than the limit of {MaxHeldBytes >> 30} GB; "
                    + "write the file with smaller row groups"
            );
        }
    }

    public void Dispose() => Stream.Dispose();

    private FileMetaData ReadFooter()
    {
        Span<byte> trailer = stackalloc byte[TrailerBytes];
        var end = Math.Max(0, Stream.Length - TrailerBytes);
        Stream.Position = end;
        Stream.ReadExactly(trailer);
        if (trailer.EndsWith("PARE"u8))
        {
            throw Encrypted();
        }

        var length = BinaryPrimitives.ReadUInt32LittleEndian(trailer);
        if (!trailer.EndsWith("PAR1"u8) || length > end)
        {
            throw new InvalidDataException("it has no footer");
        }

        if (length > MaxFooterBytes)
        {
            throw new BadInputException(
                $"{_name}: the footer passes the limit of {MaxFooterBytes >> 20} MB; write fewer row groups to a file"
            );
        }

        Stream.Confine(end);
        Stream.Position = end - length;
        var footer = Stream.ReadFooter();
        if (footer.RowGroups.Sum(group => group.NumRows) != footer.NumRows)
        {
            throw new InvalidDataException("its counts of rows disagree");
        }

        return footer.EncryptionAlgorithm is null ? footer : throw Encrypted();
    }

    private BadInputException Encrypted() => new($"{_name}: the Parquet file is encrypted; save it without a key");

    private void CheckSchema(List<SchemaElement> schema)
    {
        if (schema.Count > InputLimits.MaxColumns)
        {
            throw new BadInputException(
                $"{_name}: the file has more than the limit of {InputLimits.MaxColumns} columns"
            );
        }

        // The schema lists each group before its members. This holds how many are still to come in each open group.
        var toCome = new Stack<int>([schema[0].NumChildren ?? 0]);
        foreach (var element in schema.Skip(1))
        {
            var isCollection = element.ConvertedType is ConvertedType.LIST or ConvertedType.MAP;
            if (isCollection || element.RepetitionType == FieldRepetitionType.REPEATED)
            {
                throw Unreadable(element.Name, "holds lists or maps, which are not read; drop it or spread it out");
            }

            while (toCome.Peek() <= 0)
            {
                toCome.Pop();
            }

            toCome.Push(toCome.Pop() - 1);
            toCome.Push(element.NumChildren ?? 0);
            if (toCome.Count > MaxNesting)
            {
                throw Unreadable(element.Name, $"is nested deeper than the limit of {MaxNesting} levels");
            }
        }
    }

    private ParquetColumn ColumnOf(DataField field, ParquetType type)
    {
        var name = string.Join('.', field.Path.ToList());
        if (type.Meaning == ParquetMeaning.Other)
        {
            throw Unreadable(name, "holds neither numbers, times nor text; drop it");
        }

        return ParquetColumn.Of(this, name, field, type);
    }
}
