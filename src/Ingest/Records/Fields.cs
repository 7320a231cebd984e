using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Records;

/// <summary>One record of any format as a flat list of named values, in buffers that are used again for the next.</summary>
internal sealed class Fields
{
    /// <summary>Starts the name of a measured value, in formats that tell those from labels.</summary>
    public const string ValuePrefix = "fields.";

    public const string TagPrefix = "tags.";

    private Field[] _fields = new Field[64];
    private char[] _text = new char[4096];

    public int Count { get; private set; }

    private int End => Count == 0 ? 0 : _fields[Count - 1].End;

    public ReadOnlySpan<char> Name(int field) => _text.AsSpan(_fields[field].Start.._fields[field].TextStart);

    /// <summary>The value as it was written; empty for field -1.</summary>
    public ReadOnlySpan<char> Text(int field) =>
        field < 0 ? default : _text.AsSpan(_fields[field].TextStart.._fields[field].End);

    /// <summary>The value, when the format marks it as a number and it is finite.</summary>
    public double? Number(int field) =>
        field >= 0 && double.IsFinite(_fields[field].Number) ? _fields[field].Number : null;

    /// <summary>The last field with this name, or -1.</summary>
    public int Find(ReadOnlySpan<char> name, ReadOnlySpan<char> prefix = default)
    {
        var field = Count - 1;
        while (
            field >= 0
            && !(
                Name(field).Length == prefix.Length + name.Length
                && Name(field).EndsWith(name)
                && Name(field).StartsWith(prefix)
            )
        )
        {
            field--;
        }

        return field;
    }

    public bool AnyStartsWith(ReadOnlySpan<char> prefix)
    {
        var field = 0;
        while (field < Count && !Name(field).StartsWith(prefix))
        {
            field++;
        }

        return field < Count;
    }

    public void Add(ReadOnlySpan<char> name, ReadOnlySpan<char> text, double number = double.NaN) =>
        Add(default, name, text, number);

    public void Add(ReadOnlySpan<char> prefix, ReadOnlySpan<char> name, ReadOnlySpan<char> text, double number)
    {
        var field = new Field(
            End,
            End + prefix.Length + name.Length,
            End + prefix.Length + name.Length + text.Length,
            number
        );
        if (Count == InputLimits.Columns || field.End > 2 * InputLimits.LineCharacters)
        {
            throw new UnreadableException(
                $"one record passes the limit of {InputLimits.Columns} values, or is too long"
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
        _fields[Count++] = field;
    }

    /// <summary>Drops all fields but the first few.</summary>
    public void Keep(int count) => Count = Math.Min(Count, count);

    private readonly record struct Field(int Start, int TextStart, int End, double Number);
}
