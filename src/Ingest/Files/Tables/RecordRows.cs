using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>JSON Lines, a JSON array or line protocol as a table, whose header is every name that any record has.</summary>
internal sealed class RecordRows : Rows
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _columns;
    private readonly Fields _fields = new();
    private readonly HashSet<int> _numbers = [];
    private readonly Rows _texts;
    private readonly JsonFields? _json;
    private readonly LineProtocol? _lines;
    private byte[] _utf8 = [];
    private bool _headerGiven;

    private RecordRows(InputFile file, bool isJson, Dictionary<string, int> columns)
        : base(file.Name)
    {
        _columns = columns.GetAlternateLookup<ReadOnlySpan<char>>();
        _texts = new RecordTexts(file.OpenText(), isJson, file.Name);
        (_json, _lines) = isJson ? (new JsonFields(_fields), (LineProtocol?)null) : (null, new LineProtocol(_fields));
    }

    /// <summary>When the file is one of records, reads it through for their names, and gives a way to open it as rows.</summary>
    public static Func<Rows>? Recognise(InputFile file)
    {
        if (IsJson(file) is not { } isJson)
        {
            return null;
        }

        var columns = new Dictionary<string, int>(StringComparer.Ordinal);
        using var rows = new RecordRows(file, isJson, columns) { _headerGiven = true };
        (long Line, string Cause)? firstFault = null;
        while (rows.Read())
        {
            firstFault ??= rows.Fault is null ? null : (rows.Line, rows.Fault);
            file.Tick(rows.Count);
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
        _numbers.Clear();
        var end = 0;
        if (!_headerGiven)
        {
            foreach (var (name, column) in _columns.Dictionary)
            {
                end = PutCell(column, name, end);
            }

            return _headerGiven = true;
        }

        if (!_texts.Read())
        {
            return false;
        }

        (Line, Fault) = (_texts.Line, _texts.Fault ?? Parse(_texts[0]));
        for (var field = 0; Fault is null && field < _fields.Count; field++)
        {
            var column = ColumnOf(_fields.Name(field));
            end = PutCell(column, _fields.Text(field), end);
            if (_fields.Number(field) is not null)
            {
                _numbers.Add(column);
            }
        }

        return true;
    }

    public override bool IsNumber(int column) => _numbers.Contains(column);

    public override void Dispose() => _texts.Dispose();

    /// <returns>False for line protocol, and null for neither.</returns>
    private static bool? IsJson(InputFile file)
    {
        using var text = file.OpenText();
        var head = new char[1 << 16];
        var start = head.AsSpan(0, text.ReadBlock(head));
        foreach (var range in start.SplitAny('\n', '\r'))
        {
            var line = start[range].Trim();
            if (LineProtocol.HoldsPoint(line) && line is not ['/', '/', ..])
            {
                var inner = start[range.Start..].TrimStart();
                var opensObject =
                    inner is ['{', ..] || (inner is ['[', .. var rest] && rest.TrimStart() is ['{' or ']', ..]);

                if (opensObject)
                {
                    return true;
                }

                if (IsTimedPoint(line))
                {
                    return false;
                }

                return null;
            }
        }

        return null;
    }

    private static bool IsTimedPoint(ReadOnlySpan<char> line)
    {
        var fields = new Fields();
        return line.Count(',') < InputLimits.Columns / 2
            && new LineProtocol(fields).Read(line) is null
            && fields.Find("timestamp") >= 0;
    }

    private int ColumnOf(ReadOnlySpan<char> name)
    {
        if (!_columns.TryGetValue(name, out var column))
        {
            _columns[name] = column = _columns.Dictionary.Count;
        }

        return column;
    }

    private string? Parse(ReadOnlySpan<char> text)
    {
        try
        {
            if (_json is null)
            {
                return _lines!.Read(text);
            }

            _utf8 = _utf8.Length < 3 * text.Length ? new byte[3 * text.Length] : _utf8;
            var reader = new Utf8JsonReader(_utf8.AsSpan(0, Encoding.UTF8.GetBytes(text, _utf8)), JsonFields.Options);
            reader.Read();
            _fields.Keep(0);
            _json.Add(ref reader);
            return null;
        }
        catch (Exception error) when (error is JsonException or UnreadableException)
        {
            return error is JsonException json ? JsonFields.Explain(json) : error.Message;
        }
    }
}
