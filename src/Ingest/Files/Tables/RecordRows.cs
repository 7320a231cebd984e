using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Presents JSON Lines, a JSON array or line protocol as a table.</summary>
/// <remarks>A first pass collects the name of every field in any record. These names make the header row.</remarks>
internal sealed class RecordRows : Rows
{
    /// <summary>The format is recognised from this much of the file's start.</summary>
    private const int CharactersExamined = 1 << 16;

    private const int MaxUtf8BytesPerChar = 3;

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _columns;
    private readonly RecordFields _fields = new();
    private readonly HashSet<int> _numberColumns = [];
    private readonly List<int> _notFiniteColumns = [];
    private readonly RecordTexts _texts;
    private readonly JsonFields? _json;
    private readonly LineProtocol? _lines;
    private byte[] _utf8 = [];
    private bool _isPastHeader;

    private RecordRows(InputFile file, bool isJson, Dictionary<string, int> columns)
        : base(file.Name)
    {
        _columns = columns.GetAlternateLookup<ReadOnlySpan<char>>();
        _texts = new RecordTexts(file.OpenText(), isJson, file.Name);
        if (isJson)
        {
            _json = new JsonFields(_fields);
        }
        else
        {
            _lines = new LineProtocol(_fields);
        }
    }

    /// <summary>If the file holds records, collects their names and returns a function that opens its rows.</summary>
    public static Func<Rows>? Recognise(InputFile file)
    {
        if (!HoldsRecords(file, out var isJson))
        {
            return null;
        }

        var columns = new Dictionary<string, int>(StringComparer.Ordinal);
        using var rows = new RecordRows(file, isJson, columns) { _isPastHeader = true };
        (long Line, string Cause)? firstFault = null;
        while (rows.Read())
        {
            if (rows.Fault is not null)
            {
                firstFault ??= (rows.Line, rows.Fault);
            }

            file.CountRow(rows.Count);
        }

        if (columns.Count == 0 && firstFault is { } fault)
        {
            throw new BadInputException($"{file.Name}:{fault.Line}: {fault.Cause}");
        }

        return () => new RecordRows(file, isJson, columns);
    }

    public override bool Read()
    {
        Count = 0;
        Fault = null;
        _numberColumns.Clear();
        _notFiniteColumns.Clear();
        var end = 0;
        if (!_isPastHeader)
        {
            foreach (var (name, column) in _columns.Dictionary)
            {
                end = PutCell(column, name, end);
            }

            _isPastHeader = true;
            return true;
        }

        if (!_texts.Read())
        {
            return false;
        }

        Line = _texts.Line;
        Fault = _texts.Fault ?? Parse(_texts[0]);
        if (Fault is not null)
        {
            return true;
        }

        for (var field = 0; field < _fields.Count; field++)
        {
            var column = ColumnOf(_fields.Name(field));
            if (_fields.IsNotFinite(field))
            {
                _notFiniteColumns.Add(column);
                continue;
            }

            end = PutCell(column, _fields.Text(field), end);
            if (_fields.Number(field) is not null)
            {
                _numberColumns.Add(column);
            }
        }

        return true;
    }

    public override ReadOnlySpan<int> NotFiniteColumns => CollectionsMarshal.AsSpan(_notFiniteColumns);

    public override bool IsNumber(int column) => _numberColumns.Contains(column);

    public override void Dispose() => _texts.Dispose();

    /// <summary>Tells the format from the first line that is neither blank nor a comment.</summary>
    /// <param name="isJson">False when the records are line protocol.</param>
    private static bool HoldsRecords(InputFile file, out bool isJson)
    {
        isJson = false;
        using var text = file.OpenText();
        var buffer = new char[CharactersExamined];
        var head = buffer.AsSpan(0, text.ReadBlock(buffer));
        foreach (var range in head.SplitAny('\n', '\r'))
        {
            var line = head[range].Trim();
            if (!LineProtocol.HoldsPoint(line) || line is ['/', '/', ..])
            {
                continue;
            }

            isJson = StartsJsonRecords(head[range.Start..].TrimStart());
            return isJson || IsTimedPoint(line, following: head[range.End..]);
        }

        return false;
    }

    private static bool StartsJsonRecords(ReadOnlySpan<char> text) =>
        text is ['{', ..] || (text is ['[', .. var elements] && elements.TrimStart() is ['{' or ']', ..]);

    private static bool IsTimedPoint(ReadOnlySpan<char> line, ReadOnlySpan<char> following)
    {
        // A very wide CSV row must not be refused here, as a record with too many values.
        if (line.Count(',') >= InputLimits.MaxColumns / 2)
        {
            return false;
        }

        var fields = new RecordFields();
        var lines = new LineProtocol(fields);
        var fault = lines.Read(line);
        if (lines.EndedInString)
        {
            fault = lines.Read(string.Concat(line, following[..LineProtocol.FindEndOfPoint(following)]));
        }

        return fault is null && fields.Find("timestamp") >= 0;
    }

    private int ColumnOf(ReadOnlySpan<char> name)
    {
        if (!_columns.TryGetValue(name, out var column))
        {
            column = _columns.Dictionary.Count;
            _columns[name] = column;
        }

        return column;
    }

    /// <returns>Why the record cannot be read, or null.</returns>
    private string? Parse(ReadOnlySpan<char> text)
    {
        try
        {
            return _json is null ? ParsePoint(text, _lines!) : ParseOrRepairJson(text, _json);
        }
        catch (UnreadableException error)
        {
            return error.Message;
        }
    }

    private string? ParsePoint(ReadOnlySpan<char> line, LineProtocol lines)
    {
        var fault = lines.Read(line);
        return lines.EndedInString && _texts.TryCompletePoint(lines) ? null : fault;
    }

    /// <summary>Only JSON that cannot be read is searched for a bare NaN, so a clean record pays nothing.</summary>
    private string? ParseOrRepairJson(ReadOnlySpan<char> text, JsonFields json)
    {
        if (_utf8.Length < MaxUtf8BytesPerChar * text.Length)
        {
            _utf8 = new byte[MaxUtf8BytesPerChar * text.Length];
        }

        var utf8 = _utf8.AsSpan(0, Encoding.UTF8.GetBytes(text, _utf8));
        if (ParseJson(utf8, json) is not { } fault)
        {
            return null;
        }

        // The repair also replaces half a surrogate pair, which would change a name without a word.
        var isRepaired = ParseJson(JsonRepair.Apply(utf8), json) is null && !HasLostCharacters();
        return isRepaired ? null : fault;
    }

    private string? ParseJson(ReadOnlySpan<byte> utf8, JsonFields json)
    {
        try
        {
            var reader = new Utf8JsonReader(utf8, JsonFields.Options);
            reader.Read();
            _fields.Clear();
            json.Add(ref reader);
            return null;
        }
        catch (JsonException error)
        {
            return JsonFields.Explain(error);
        }
    }

    private bool HasLostCharacters() =>
        Enumerable
            .Range(0, _fields.Count)
            .Any(field =>
                RecordFields.HasLostBytes(_fields.Name(field)) || RecordFields.HasLostBytes(_fields.Text(field))
            );
}
