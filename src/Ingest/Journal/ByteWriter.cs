using System.Buffers.Binary;

namespace Sparewatch.Ingest.Journal;

/// <summary>The last value of a series as a decimal, against which the next is written.</summary>
internal record struct LastDecimal(long Digits, int Places);

/// <summary>Writes the packed numbers of pages and chunks. <see cref="ByteReader"/> reads them.</summary>
internal sealed class ByteWriter
{
    /// <summary>In a value's low bits: the same places as the last value, other places, or eight bytes as they are.</summary>
    public const int SamePlaces = 0,
        NewPlaces = 1,
        Verbatim = 2;

    private byte[] _bytes = new byte[256];

    public static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

    /// <summary>Ticks in the units that a step in time is written in: 100 ns, a microsecond, a millisecond and a second.</summary>
    public static ReadOnlySpan<long> TimeUnits => [1, 10, 10_000, 10_000_000];

    public int Length { get; private set; }

    public ReadOnlySpan<byte> Written => _bytes.AsSpan(0, Length);

    public void Clear() => Length = 0;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Room(bytes.Length));
        Length += bytes.Length;
    }

    public void WriteCount(ulong count)
    {
        var room = Room(10);
        var used = 0;
        for (; count >= 0x80; count >>= 7)
        {
            room[used++] = (byte)(count | 0x80);
        }

        room[used] = (byte)count;
        Length += used + 1;
    }

    public void WriteSized(ReadOnlySpan<byte> bytes)
    {
        WriteCount((ulong)bytes.Length);
        Write(bytes);
    }

    /// <summary>A signed number with a two-bit tag.</summary>
    public void WriteTagged(long number, int tag) =>
        WriteCount(((ulong)((number << 1) ^ (number >> 63)) << 2) | (uint)tag);

    public void WriteStep(long ticks)
    {
        var (count, unit) =
            ticks % 10_000_000 == 0 ? (ticks / 10_000_000, 3)
            : ticks % 10_000 == 0 ? (ticks / 10_000, 2)
            : ticks % 10 == 0 ? (ticks / 10, 1)
            : (ticks, 0);
        WriteTagged(count, unit);
    }

    public void WriteSingle(float value)
    {
        BinaryPrimitives.WriteSingleLittleEndian(Room(sizeof(float)), value);
        Length += sizeof(float);
    }

    /// <summary>Telemetry is mostly short decimals that change little, so a value is the change in its digits. Every double comes back bit for bit.</summary>
    public void WriteValue(double value, ref LastDecimal last)
    {
        if (DigitsOf(value, last.Places) is { } digits)
        {
            WriteTagged(digits - last.Digits, SamePlaces);
            last.Digits = digits;
            return;
        }

        for (var places = 0; places < PowersOfTen.Length; places++)
        {
            if (DigitsOf(value, places) is { } found)
            {
                WriteTagged(places, NewPlaces);
                WriteTagged(found, 0);
                last = new LastDecimal(found, places);
                return;
            }
        }

        WriteTagged(0, Verbatim);
        BinaryPrimitives.WriteDoubleLittleEndian(Room(sizeof(double)), value);
        Length += sizeof(double);
    }

    private static long? DigitsOf(double value, int places)
    {
        var scaled = Math.Round(value * PowersOfTen[places]);
        var digits = Math.Abs(scaled) < 1e14 ? (long)scaled : 0;

        if (BitConverter.DoubleToInt64Bits(digits / PowersOfTen[places]) == BitConverter.DoubleToInt64Bits(value))
        {
            return digits;
        }

        return null;
    }

    private Span<byte> Room(int length)
    {
        if (Length + length > _bytes.Length)
        {
            Array.Resize(ref _bytes, Math.Max(_bytes.Length * 2, Length + length));
        }

        return _bytes.AsSpan(Length);
    }
}
