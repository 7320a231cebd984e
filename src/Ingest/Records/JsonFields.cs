using System.Globalization;
using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Records;

/// <summary>Flattens a JSON object into fields named by their paths, such as <c>energy.cells.0</c>.</summary>
/// <remarks>It walks the object depth first, and keeps the present path in one buffer. Nulls are left out.</remarks>
internal sealed class JsonFields(RecordFields fields)
{
    public static readonly JsonReaderOptions Options = new()
    {
        MaxDepth = InputLimits.MaxJsonDepth,
        AllowTrailingCommas = true,
        AllowMultipleValues = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    /// <summary>This is longer than any accepted name, so a path that is cut short matches nothing.</summary>
    private const int MaxPathCharacters = 512;

    private readonly char[] _path = new char[MaxPathCharacters];
    private char[] _text = new char[256];

    /// <summary>The reader's message, without its advice to programmers and its position.</summary>
    public static string Explain(JsonException error)
    {
        if (error.Message.Contains("maximum configured depth", StringComparison.Ordinal))
        {
            return $"the JSON is nested deeper than the limit of {InputLimits.MaxJsonDepth} levels";
        }

        var cause = error.Message.Split(" LineNumber:")[0].Split(" Change the reader")[0];
        return $"not valid JSON: {DisplayText.Printable(cause)}";
    }

    /// <summary>Adds the fields of the object that the reader is at, and leaves the reader at its end.</summary>
    public void Add(ref Utf8JsonReader reader)
    {
        var unused = reader;
        Add(ref reader, records: null, ref unused);
    }

    /// <summary>
    /// Adds the object's fields, except for its records. It leaves <paramref name="container"/> at the start of the
    /// array or object that holds them, so that the caller can read them afterwards.
    /// </summary>
    /// <returns>Whether there is such a container.</returns>
    public bool Add(ref Utf8JsonReader reader, RecordsPath? records, ref Utf8JsonReader container) =>
        AddMembers(ref reader, nameStart: 0, records, ref container);

    /// <summary>The text of the present name, string, number or Boolean, valid until the next call.</summary>
    public ReadOnlySpan<char> TextOf(scoped ref Utf8JsonReader reader)
    {
        if (reader.ValueSpan.Length > _text.Length)
        {
            _text = new char[2 * reader.ValueSpan.Length];
        }

        try
        {
            var length = reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName
                ? reader.CopyString(_text)
                : Encoding.UTF8.GetChars(reader.ValueSpan, _text);
            return _text.AsSpan(0, length);
        }
        catch (InvalidOperationException error)
        {
            throw new JsonException("A string is not valid UTF-8.", error);
        }
    }

    private bool AddMembers(
        ref Utf8JsonReader reader,
        int nameStart,
        RecordsPath? records,
        ref Utf8JsonReader container
    )
    {
        var holdsRecords =
            records is not null
            && reader.TokenType == JsonTokenType.StartObject
            && records.HasKeysUnder(_path.AsSpan(0, nameStart));
        if (holdsRecords)
        {
            container = reader;
        }

        var found = holdsRecords;
        for (var index = 0; MoveToNextMember(ref reader); index++)
        {
            var end = nameStart + WriteName(ref reader, index, _path.AsSpan(nameStart));
            var path = _path.AsSpan(0, end);
            if (reader.TokenType is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
            {
                AddValue(ref reader, path);
            }
            else if (holdsRecords)
            {
                reader.Skip();
            }
            else if (reader.TokenType == JsonTokenType.StartArray && records?.IsArrayAt(path) == true)
            {
                container = reader;
                found = true;
                reader.Skip();
            }
            else
            {
                end = Math.Min(end, _path.Length - 1);
                _path[end] = '.';
                found |= AddMembers(ref reader, end + 1, records, ref container);
            }
        }

        return found;
    }

    private void AddValue(ref Utf8JsonReader reader, scoped ReadOnlySpan<char> path)
    {
        if (reader.TokenType == JsonTokenType.Null)
        {
            return;
        }

        var text = TextOf(ref reader);
        if (reader.TokenType != JsonTokenType.Number)
        {
            fields.Add(path, text);
        }
        else if (reader.TryGetDouble(out var number) && double.IsFinite(number))
        {
            fields.Add(path, text, number);
        }
        else
        {
            fields.Add(path, text is JsonRepair.NotFinite ? "NaN" : text, RecordFields.NotFinite);
        }
    }

    private static bool MoveToNextMember(ref Utf8JsonReader reader) =>
        reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray);

    /// <summary>Writes as much of a member's name or an element's index as fits, and moves to its value.</summary>
    private int WriteName(ref Utf8JsonReader reader, int index, scoped Span<char> destination)
    {
        if (reader.TokenType != JsonTokenType.PropertyName)
        {
            return index.TryFormat(destination, out var digits, provider: CultureInfo.InvariantCulture) ? digits : 0;
        }

        var name = TextOf(ref reader).Trim();
        name = name[..Math.Min(name.Length, destination.Length)];
        name.CopyTo(destination);
        reader.Read();
        return name.Length;
    }
}
