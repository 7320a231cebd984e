using Parquet.Meta;
using PhysicalType = Parquet.Meta.Type;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>What the stored values of a Parquet column stand for.</summary>
internal enum ParquetMeaning
{
    Other,
    Boolean,
    Number,
    Unsigned,
    Decimal,
    HalfPrecision,
    Text,
    Uuid,
    Date,
    TimeOfDay,
    Timestamp,

    /// <summary>The INT96 of Spark and Impala: nanoseconds of the day, and a Julian day.</summary>
    JulianTimestamp,
}

/// <summary>The type of a Parquet column, whether the file states it in the old way or the new.</summary>
/// <param name="Scale">How many of a stored number's digits are decimals: of a second, in a time.</param>
/// <param name="IsUtc">Whether a timestamp is an instant, and not the reading of a clock in an unnamed zone.</param>
internal sealed record ParquetType(ParquetMeaning Meaning, int Scale = 0, bool IsUtc = false)
{
    private const int Milliseconds = 3;
    private const int Microseconds = 6;
    private const int Nanoseconds = 9;

    private const int JulianTimestampBytes = 12;

    /// <summary>The widest decimals, of 256 bits, have this many digits.</summary>
    private const int MaxDecimalScale = 76;

    public bool IsNumber =>
        Meaning
            is ParquetMeaning.Number
                or ParquetMeaning.Unsigned
                or ParquetMeaning.Decimal
                or ParquetMeaning.HalfPrecision;

    /// <summary>Reads a column's type, and strips it from the schema so that Parquet.Net gives raw values.</summary>
    /// <remarks>The library would refuse a whole column for one date or decimal that .NET cannot hold.</remarks>
    public static ParquetType TakeFrom(SchemaElement column)
    {
        var type = FromLogicalType(column.LogicalType) ?? FromConvertedType(column) ?? FromPhysicalType(column.Type);
        column.LogicalType = null;
        column.ConvertedType = null;
        if (column.Type == PhysicalType.INT96)
        {
            column.Type = PhysicalType.FIXED_LEN_BYTE_ARRAY;
            column.TypeLength = JulianTimestampBytes;
        }

        return type.Scale is >= 0 and <= MaxDecimalScale ? type : new(ParquetMeaning.Other);
    }

    private static ParquetType? FromLogicalType(LogicalType? type) =>
        type switch
        {
            null => null,
            { TIMESTAMP: { } stamp } => new(ParquetMeaning.Timestamp, ScaleOf(stamp.Unit), stamp.IsAdjustedToUTC),
            { TIME: { } time } => new(ParquetMeaning.TimeOfDay, ScaleOf(time.Unit)),
            { DATE: not null } => new(ParquetMeaning.Date),
            { DECIMAL: { } number } => new(ParquetMeaning.Decimal, number.Scale),
            { INTEGER.IsSigned: false } => new(ParquetMeaning.Unsigned),
            { INTEGER: not null } or { UNKNOWN: not null } => new(ParquetMeaning.Number),
            { FLOAT16: not null } => new(ParquetMeaning.HalfPrecision),
            { UUID: not null } => new(ParquetMeaning.Uuid),
            { STRING: not null } or { ENUM: not null } or { JSON: not null } => new(ParquetMeaning.Text),
            _ => new(ParquetMeaning.Other),
        };

    private static ParquetType? FromConvertedType(SchemaElement column) =>
        column.ConvertedType switch
        {
            null => null,
            ConvertedType.TIMESTAMP_MILLIS => new(ParquetMeaning.Timestamp, Milliseconds, IsUtc: true),
            ConvertedType.TIMESTAMP_MICROS => new(ParquetMeaning.Timestamp, Microseconds, IsUtc: true),
            ConvertedType.TIME_MILLIS => new(ParquetMeaning.TimeOfDay, Milliseconds),
            ConvertedType.TIME_MICROS => new(ParquetMeaning.TimeOfDay, Microseconds),
            ConvertedType.DATE => new(ParquetMeaning.Date),
            ConvertedType.DECIMAL => new(ParquetMeaning.Decimal, column.Scale ?? 0),
            >= ConvertedType.UINT_8 and <= ConvertedType.UINT_64 => new(ParquetMeaning.Unsigned),
            >= ConvertedType.INT_8 and <= ConvertedType.INT_64 => new(ParquetMeaning.Number),
            ConvertedType.UTF8 or ConvertedType.ENUM or ConvertedType.JSON => new(ParquetMeaning.Text),
            _ => new(ParquetMeaning.Other),
        };

    /// <summary>Old writers store text as plain bytes.</summary>
    private static ParquetType FromPhysicalType(PhysicalType? type) =>
        type switch
        {
            PhysicalType.BOOLEAN => new(ParquetMeaning.Boolean),
            PhysicalType.INT96 => new(ParquetMeaning.JulianTimestamp, Nanoseconds),
            PhysicalType.BYTE_ARRAY or PhysicalType.FIXED_LEN_BYTE_ARRAY => new(ParquetMeaning.Text),
            _ => new(ParquetMeaning.Number),
        };

    private static int ScaleOf(TimeUnit unit) =>
        unit switch
        {
            { MILLIS: not null } => Milliseconds,
            { MICROS: not null } => Microseconds,
            { NANOS: not null } => Nanoseconds,
            _ => throw new InvalidDataException("a time has an unknown unit"),
        };
}
