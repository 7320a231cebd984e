using System.Buffers.Binary;

namespace Sparewatch.Ingest.Journal;

/// <summary>Reads what <see cref="ByteWriter"/> wrote.</summary>
/// <remarks>Bytes that end too soon or make no sense throw an <see cref="InvalidDataException"/>.</remarks>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;

    public readonly bool AtEnd => _rest.IsEmpty;

    public ulong ReadCount()
    {
        var count = 0UL;
        for (var used = 0; used < ByteWriter.MaxCountBytes && used < _rest.Length; used++)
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
        var tag = (int)(bits & 3);
        var zigzag = bits >> 2;
        var number = (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
        return (number, tag);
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

        if (tag == ByteWriter.SamePlaces)
        {
            last.Digits += number;
        }
        else if (tag == ByteWriter.NewPlaces && (ulong)number < (ulong)ByteWriter.PowersOfTen.Length)
        {
            last = new LastDecimal(Digits: ReadTagged().Number, Places: (int)number);
        }
        else
        {
            throw new InvalidDataException("a value has an unknown form");
        }

        return last.Digits / ByteWriter.PowersOfTen[last.Places];
    }

    private ReadOnlySpan<byte> Read(ulong length)
    {
        if (length > (ulong)_rest.Length)
        {
            throw new InvalidDataException("the data is cut short");
        }

        var read = _rest[..(int)length];
        _rest = _rest[read.Length..];
        return read;
    }
}
