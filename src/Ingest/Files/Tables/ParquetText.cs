using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text.Unicode;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Writes a Parquet column's values as a CSV file would have them. A text lasts until the next.</summary>
/// <param name="unreadable">Makes the error for a value that is not read, from its cause.</param>
internal sealed class ParquetText(ParquetType type, Func<string, BadInputException> unreadable)
{
    /// <summary>This is room for any number or time.</summary>
    private const int InitialCharacters = 200;

    /// <summary>The widest decimals have 256 bits.</summary>
    private const int MaxDecimalBytes = 32;

    private const long JulianDayOf1970 = 2_440_588;

    /// <summary>It is not written as a number, which could pass for a time in another unit.</summary>
    private const string NoSuchTime = "out of range";

    private readonly long _unitsPerSecond = type.IsNumber ? 1 : (long)Math.Pow(10, type.Scale);
    private char[] _buffer = new char[InitialCharacters];

    public ReadOnlySpan<char> Of(int value) => Of(type.Meaning == ParquetMeaning.Unsigned ? (uint)value : (long)value);

    public ReadOnlySpan<char> Of(long value) =>
        type.Meaning switch
        {
            ParquetMeaning.Number => Format(value),
            ParquetMeaning.Unsigned => Format((ulong)value),
            ParquetMeaning.Decimal => OfDecimal(value),
            ParquetMeaning.Date => OfTime((Int128)value * TimeSpan.TicksPerDay, "yyyy-MM-dd"),
            ParquetMeaning.TimeOfDay => OfTime(Ticks(value), "HH:mm:ss.fffffff"),
            ParquetMeaning.Timestamp => OfTime(Ticks(value), "O"),
            _ => throw Mismatch(),
        };

    public ReadOnlySpan<char> Of(ReadOnlyMemory<byte> value) =>
        type.Meaning switch
        {
            ParquetMeaning.Text => OfText(value.Span),
            ParquetMeaning.Decimal when value.Length <= MaxDecimalBytes => OfDecimal(
                new BigInteger(value.Span, isUnsigned: false, isBigEndian: true)
            ),
            ParquetMeaning.HalfPrecision => Format(BinaryPrimitives.ReadHalfLittleEndian(value.Span)),
            ParquetMeaning.Uuid => Format(new Guid(value.Span, bigEndian: true)),
            ParquetMeaning.JulianTimestamp => OfJulianTimestamp(value.Span),
            _ => throw Mismatch(),
        };

    /// <summary>Writes the shortest text that gives the value back, so a float of 8.05 is not 8.0500002.</summary>
    public ReadOnlySpan<char> Format<T>(T value, string? format = null)
        where T : ISpanFormattable
    {
        value.TryFormat(_buffer, out var length, format, CultureInfo.InvariantCulture);
        return _buffer.AsSpan(0, length);
    }

    private static InvalidDataException Mismatch() => new("a value does not fit its type");

    private Int128 Ticks(long units) => (Int128)units * TimeSpan.TicksPerSecond / _unitsPerSecond;

    private ReadOnlySpan<char> OfJulianTimestamp(ReadOnlySpan<byte> bytes)
    {
        var nanoseconds = BinaryPrimitives.ReadInt64LittleEndian(bytes);
        Int128 days = BinaryPrimitives.ReadInt32LittleEndian(bytes[sizeof(long)..]) - JulianDayOf1970;
        return OfTime((days * TimeSpan.TicksPerDay) + Ticks(nanoseconds), "O");
    }

    private ReadOnlySpan<char> OfTime(Int128 ticksSince1970, string format)
    {
        var ticks = ticksSince1970 + DateTime.UnixEpoch.Ticks;
        if (ticks < 0 || ticks > DateTime.MaxValue.Ticks)
        {
            return NoSuchTime;
        }

        return Format(new DateTime((long)ticks, type.IsUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified), format);
    }

    private ReadOnlySpan<char> OfDecimal(BigInteger unscaled)
    {
        var text = Format(unscaled, $"D{type.Scale + 1}");
        if (type.Scale == 0)
        {
            return text;
        }

        var point = text.Length - type.Scale;
        text[point..].CopyTo(_buffer.AsSpan(point + 1));
        _buffer[point] = '.';
        return _buffer.AsSpan(0, text.Length + 1);
    }

    private ReadOnlySpan<char> OfText(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > _buffer.Length)
        {
            _buffer = new char[bytes.Length];
        }

        var status = Utf8.ToUtf16(bytes, _buffer, out _, out var length, replaceInvalidSequences: false);
        if (status != OperationStatus.Done || bytes.Contains((byte)0))
        {
            throw unreadable("holds bytes that are not UTF-8 text; drop it");
        }

        return _buffer.AsSpan(0, length);
    }
}
