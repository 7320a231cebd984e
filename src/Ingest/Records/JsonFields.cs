using System.Globalization;
using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Records;

/// <summary>Flattens a JSON object into fields named by their paths, such as <c>energy.cells.0</c>. Nulls are left out.</summary>
internal sealed class JsonFields(Fields fields)
{
    public static readonly JsonReaderOptions Options = new()
    {
        MaxDepth = InputLimits.Nesting,
        AllowTrailingCommas = true,
        AllowMultipleValues = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    // Longer than any name that is accepted, so that a path that is cut short matches nothing.
    private readonly char[] _path = new char[512];
    private char[] _text = new char[256];

    /// <summary>The reader's message, without its advice to programmers and its position.</summary>
    public static string Explain(JsonException error)
    {
        if (error.Message.Contains("maximum configured depth", StringComparison.Ordinal))
        {
            return $"the JSON is nested deeper than the limit of {InputLimits.Nesting} levels";
        }

        return $"not valid JSON: {DisplayText.Printable(error.Message.Split(" LineNumber:")[0].Split(" Change the reader")[0])}";
    }

    /// <summary>Adds the fields of the object that the reader is at, and leaves the reader at its end.</summary>
    public void Add(ref Utf8JsonReader reader)
    {
        var unused = reader;
        Add(ref reader, null, ref unused);
    }

    /// <summary>Likewise, but passes over the array at the path <paramref name="records"/>, and leaves <paramref name="array"/> at its start.</summary>
    /// <returns>Whether there is such an array.</returns>
    public bool Add(ref Utf8JsonReader reader, string? records, ref Utf8JsonReader array) =>
        AddMembers(ref reader, 0, records, ref array);

    /// <summary>The text of the present name, string, number or Boolean, valid until the next call.</summary>
    public ReadOnlySpan<char> TextOf(scoped ref Utf8JsonReader reader)
    {
        if (reader.ValueSpan.Length > _text.Length)
        {
            _text = new char[2 * reader.ValueSpan.Length];
        }

        try
        {
            return _text.AsSpan(
                0,
                reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName
                    ? reader.CopyString(_text)
                    : Encoding.UTF8.GetChars(reader.ValueSpan, _text)
            );
        }
        catch (InvalidOperationException error)
        {
            throw new JsonException("A string is not valid UTF-8.", error);
        }
    }

    private bool AddMembers(ref Utf8JsonReader reader, int start, string? records, ref Utf8JsonReader array)
    {
        var found = false;
        for (
            var index = 0;
            reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray);
            index++
        )
        {
            var end = start + WriteName(ref reader, index, _path.AsSpan(start));
            var path = _path.AsSpan(0, end);
            if (reader.TokenType == JsonTokenType.StartArray && records is not null && path.SequenceEqual(records))
            {
                array = reader;
                found = true;
                reader.Skip();
            }
            else if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                end = Math.Min(end, _path.Length - 1);
                _path[end] = '.';
                found |= AddMembers(ref reader, end + 1, records, ref array);
            }
            else if (reader.TokenType != JsonTokenType.Null)
            {
                var number =
                    reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out var parsed)
                        ? parsed
                        : double.NaN;
                fields.Add(path, TextOf(ref reader), number);
            }
        }

        return found;
    }

    /// <summary>Writes as much of a member's name or an element's index as fits, and moves to its value.</summary>
    private int WriteName(ref Utf8JsonReader reader, int index, scoped Span<char> room)
    {
        if (reader.TokenType != JsonTokenType.PropertyName)
        {
            return index.TryFormat(room, out var digits, provider: CultureInfo.InvariantCulture) ? digits : 0;
        }

        var name = TextOf(ref reader).Trim();
        name = name[..Math.Min(name.Length, room.Length)];
        name.CopyTo(room);
        reader.Read();
        return name.Length;
    }
}
