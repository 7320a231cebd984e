using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Sparewatch.Ingest.Journal;

/// <summary>The last value of a series as a decimal: 27.35 has the digits 2735 and two places.</summary>
internal record struct LastDecimal(long Digits, int Places);

/// <summary>Writes the packed numbers of pages and chunks. <see cref="ByteReader"/> reads them.</summary>
/// <remarks>
/// A count is a LEB128 varint: seven bits a byte, lowest first, with the top bit set on every byte but the last. A
/// tagged number is a count that holds a zigzag-encoded signed number above a two-bit tag. Time steps and values are
/// tagged numbers, so a small change takes one byte.
/// </remarks>
internal sealed class ByteWriter
{
    /// <summary>
    /// The tag of a value with as many decimal places as the last. The change in its digits is written.
    /// </summary>
    public const int SamePlaces = 0;

    /// <summary>The tag of a value with another number of decimal places. Its places and digits are written.</summary>
    public const int NewPlaces = 1;

    /// <summary>The tag of a value that is no short decimal. Its eight bytes follow.</summary>
    public const int Verbatim = 2;

    /// <summary>A 64-bit count takes this many bytes at seven bits each.</summary>
    public const int MaxCountBytes = 10;

    /// <summary>Digits below this are exact in a double, and their differences fit a tagged number.</summary>
    private const double MaxDigits = 1e14;

    private const int InitialBytes = 256;

    private byte[] _bytes = new byte[InitialBytes];

    public static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

    /// <summary>The ticks in each unit that a time step can be written in. The step's tag is the index.</summary>
    public static ReadOnlySpan<long> TimeUnits =>
        [1, TimeSpan.TicksPerMicrosecond, TimeSpan.TicksPerMillisecond, TimeSpan.TicksPerSecond];

    public int Length { get; private set; }

    public ReadOnlySpan<byte> Written => _bytes.AsSpan(0, Length);

    public void Clear() => Length = 0;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Reserve(bytes.Length));
        Length += bytes.Length;
    }

    /// <remarks>This runs several times for each sample, nearly always for one byte, so that case is inlined.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteCount(ulong count)
    {
        if (count < 0x80 && Length < _bytes.Length)
        {
            _bytes[Length] = (byte)count;
            Length++;
            return;
        }

        WriteAnyCount(count);
    }

    /// <summary>Writes the length of the bytes, and then the bytes.</summary>
    public void WriteSized(ReadOnlySpan<byte> bytes)
    {
        WriteCount((ulong)bytes.Length);
        Write(bytes);
    }

    /// <summary>Writes a signed number with a two-bit tag.</summary>
    public void WriteTagged(long number, int tag)
    {
        var zigzag = (ulong)((number << 1) ^ (number >> 63));
        WriteCount((zigzag << 2) | (uint)tag);
    }

    /// <summary>Writes a time step in the largest of the <see cref="TimeUnits"/> that divides it.</summary>
    public void WriteStep(long ticks)
    {
        // The divisors are constants because this runs for every sample, and dividing by a variable is slower.
        if (ticks % TimeSpan.TicksPerSecond == 0)
        {
            WriteTagged(ticks / TimeSpan.TicksPerSecond, tag: 3);
        }
        else if (ticks % TimeSpan.TicksPerMillisecond == 0)
        {
            WriteTagged(ticks / TimeSpan.TicksPerMillisecond, tag: 2);
        }
        else if (ticks % TimeSpan.TicksPerMicrosecond == 0)
        {
            WriteTagged(ticks / TimeSpan.TicksPerMicrosecond, tag: 1);
        }
        else
        {
            WriteTagged(ticks, tag: 0);
        }
    }

    public void WriteSingle(float value)
    {
        BinaryPrimitives.WriteSingleLittleEndian(Reserve(sizeof(float)), value);
        Length += sizeof(float);
    }

    /// <summary>
    /// Writes a value as the change in its decimal digits, because telemetry is mostly short decimals that change
    /// little. Every double is read back bit for bit.
    /// </summary>
    public void WriteValue(double value, ref LastDecimal last)
    {
        if (TryFindDigits(value, last.Places, out var digits))
        {
            WriteTagged(digits - last.Digits, SamePlaces);
            last.Digits = digits;
            return;
        }

        for (var places = 0; places < PowersOfTen.Length; places++)
        {
            if (TryFindDigits(value, places, out var found))
            {
                WriteTagged(places, NewPlaces);
                WriteTagged(found, tag: 0);
                last = new LastDecimal(found, places);
                return;
            }
        }

        WriteTagged(0, Verbatim);
        BinaryPrimitives.WriteDoubleLittleEndian(Reserve(sizeof(double)), value);
        Length += sizeof(double);
    }

    /// <returns>False when no decimal with this many places gives exactly the value.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryFindDigits(double value, int places, out long digits)
    {
        var scale = PowersOfTen[places];
        var scaled = Math.Round(value * scale);
        digits = Math.Abs(scaled) < MaxDigits ? double.ConvertToIntegerNative<long>(scaled) : 0;
        return BitConverter.DoubleToInt64Bits(digits / scale) == BitConverter.DoubleToInt64Bits(value);
    }

    private void WriteAnyCount(ulong count)
    {
        var buffer = Reserve(MaxCountBytes);
        var used = 0;
        while (count >= 0x80)
        {
            buffer[used] = (byte)(count | 0x80);
            used++;
            count >>= 7;
        }

        buffer[used] = (byte)count;
        Length += used + 1;
    }

    private Span<byte> Reserve(int length)
    {
        if (Length + length > _bytes.Length)
        {
            Array.Resize(ref _bytes, Math.Max(_bytes.Length * 2, Length + length));
        }

        return _bytes.AsSpan(Length);
    }
}
