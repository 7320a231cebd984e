using System.Buffers.Binary;

namespace Sparewatch.Ingest.Journal;

/// <summary>Reads what <see cref="ByteWriter"/> wrote. Bytes that end too soon or make no sense are an <see cref="InvalidDataException"/>.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;

    public readonly bool AtEnd => _rest.IsEmpty;

    public ulong ReadCount()
    {
        var count = 0UL;
        for (var used = 0; used < 10 && used < _rest.Length; used++)
        {
            count |= (_rest[used] & 0x7FUL) << (7 * used);
            if (_rest[used] < 0x80)
            {
                _rest = _rest[(used + 1)..];
                return count;
            }
        }

        throw new InvalidDataException("a number is cut short");
    }

    public ReadOnlySpan<byte> ReadSized() => Read(ReadCount());

    public (long Number, int Tag) ReadTagged()
    {
        var bits = ReadCount();
        return ((long)(bits >> 3) ^ -(long)((bits >> 2) & 1), (int)(bits & 3));
    }

    public long ReadStep()
    {
        var (count, unit) = ReadTagged();
        return count * ByteWriter.TimeUnits[unit];
    }

    public float ReadSingle() => BinaryPrimitives.ReadSingleLittleEndian(Read(sizeof(float)));

    public double ReadValue(ref LastDecimal last)
    {
        var (number, tag) = ReadTagged();
        if (tag == ByteWriter.Verbatim)
        {
            return BinaryPrimitives.ReadDoubleLittleEndian(Read(sizeof(double)));
        }

        last =
            tag == ByteWriter.SamePlaces ? last with { Digits = last.Digits + number }
            : tag == ByteWriter.NewPlaces && (ulong)number < (ulong)ByteWriter.PowersOfTen.Length
                ? new LastDecimal(ReadTagged().Number, (int)number)
            : throw new InvalidDataException("a value has an unknown form");
        return last.Digits / ByteWriter.PowersOfTen[last.Places];
    }

    private ReadOnlySpan<byte> Read(ulong length)
    {
        var read =
            length <= (ulong)_rest.Length
                ? _rest[..(int)length]
                : throw new InvalidDataException("the data is cut short");
        _rest = _rest[read.Length..];
        return read;
    }
}
