using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Records;

/// <summary>One record of any format, as a flat list of named values. Its buffers are reused for the next.</summary>
internal sealed class RecordFields
{
    /// <summary>Starts the name of a measured value, in formats that tell those from labels.</summary>
    public const string ValuePrefix = "fields.";

    /// <summary>Starts the name of a label, in the same formats.</summary>
    public const string TagPrefix = "tags.";

    /// <summary>The number of a field that is written as a number, but is NaN, infinite or too large.</summary>
    public const double NotFinite = double.PositiveInfinity;

    /// <summary>A record has room for a longest line, and as much again for the names of its fields.</summary>
    private const int MaxCharacters = 2 * InputLimits.MaxLineCharacters;

    private Field[] _fields = new Field[64];
    private char[] _text = new char[4096];

    public int Count { get; private set; }

    private int End => Count == 0 ? 0 : _fields[Count - 1].End;

    /// <summary>Whether a text has the replacement character, which stands for bytes that were not UTF-8.</summary>
    public static bool HasLostBytes(ReadOnlySpan<char> text) => text.Contains('\uFFFD');

    public ReadOnlySpan<char> Name(int field) => _text.AsSpan(_fields[field].Start.._fields[field].TextStart);

    /// <summary>The value as it was written; empty for field -1.</summary>
    public ReadOnlySpan<char> Text(int field) =>
        field < 0 ? default : _text.AsSpan(_fields[field].TextStart.._fields[field].End);

    /// <summary>The value, when the format marks it as a number and it is finite.</summary>
    public double? Number(int field) =>
        field >= 0 && double.IsFinite(_fields[field].Number) ? _fields[field].Number : null;

    public bool IsNotFinite(int field) => field >= 0 && double.IsInfinity(_fields[field].Number);

    /// <summary>Finds the last field whose name is the prefix followed by this name, or returns -1.</summary>
    public int Find(ReadOnlySpan<char> name, ReadOnlySpan<char> prefix = default)
    {
        for (var field = Count - 1; field >= 0; field--)
        {
            var fullName = Name(field);
            if (
                fullName.Length == prefix.Length + name.Length
                && fullName.EndsWith(name)
                && fullName.StartsWith(prefix)
            )
            {
                return field;
            }
        }

        return -1;
    }

    public bool AnyStartsWith(ReadOnlySpan<char> prefix)
    {
        for (var field = 0; field < Count; field++)
        {
            if (Name(field).StartsWith(prefix))
            {
                return true;
            }
        }

        return false;
    }

    public void Add(ReadOnlySpan<char> name, ReadOnlySpan<char> text, double number = double.NaN) =>
        Add(prefix: default, name, text, number);

    public void Add(ReadOnlySpan<char> prefix, ReadOnlySpan<char> name, ReadOnlySpan<char> text, double number)
    {
        var textStart = End + prefix.Length + name.Length;
        var field = new Field(Start: End, textStart, End: textStart + text.Length, number);
        if (Count == InputLimits.MaxColumns || field.End > MaxCharacters)
        {
            throw new UnreadableException(
                $"one record passes the limit of {InputLimits.MaxColumns} values, or is too long"
            );
        }

        if (Count == _fields.Length)
        {
            Array.Resize(ref _fields, 2 * Count);
        }

        if (field.End > _text.Length)
        {
            Array.Resize(ref _text, 2 * field.End);
        }

        prefix.CopyTo(_text.AsSpan(field.Start));
        name.CopyTo(_text.AsSpan(field.Start + prefix.Length));
        text.CopyTo(_text.AsSpan(field.TextStart));
        _fields[Count] = field;
        Count++;
    }

    public void Clear() => Count = 0;

    /// <summary>Drops all fields after the first <paramref name="count"/>.</summary>
    public void Keep(int count) => Count = Math.Min(Count, count);

    /// <summary>Where a field lies in the text buffer: its name first, and then its value.</summary>
    private readonly record struct Field(int Start, int TextStart, int End, double Number);
}
