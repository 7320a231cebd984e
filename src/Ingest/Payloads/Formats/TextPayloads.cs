using System.Text;
using System.Text.Unicode;
using Sparewatch.Ingest.Records;

namespace Sparewatch.Ingest.Payloads.Formats;

/// <summary>Reads bare values and InfluxDB's line protocol.</summary>
internal sealed class TextPayloads(DecodingContext context)
{
    private readonly LineProtocol _lines = new(context.Fields);
    private char[] _text = [];

    public void ReadValue(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        var text = Decode(payload).Trim();
        context.Fields.Clear();
        context.Fields.Add("value", text is ['"', .. var quoted, '"'] ? quoted : text);
        mapping.MapAt(time: null);
    }

    public void ReadLines(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        var text = Decode(payload);
        string? firstFault = null;
        var anyRead = false;
        foreach (var range in text.Split('\n'))
        {
            if (!LineProtocol.HoldsPoint(text[range]))
            {
                continue;
            }

            if (_lines.Read(text[range]) is { } fault)
            {
                firstFault ??= fault;
                context.Output.Reject(fault);
            }
            else
            {
                anyRead = true;
                mapping.Map();
            }
        }

        if (!anyRead && firstFault is not null)
        {
            throw new UnreadableException(firstFault);
        }
    }

    private ReadOnlySpan<char> Decode(ReadOnlySpan<byte> payload)
    {
        if (!Utf8.IsValid(payload))
        {
            throw new UnreadableException("the message is not UTF-8 text");
        }

        if (_text.Length < payload.Length)
        {
            _text = new char[2 * payload.Length];
        }

        var length = Encoding.UTF8.GetChars(payload, _text);
        return _text.AsSpan(0, length);
    }
}
