using System.Text;
using Sparewatch.Ingest.Records;

namespace Sparewatch.Ingest.Payloads.Formats;

/// <summary>Reads bare values and InfluxDB's line protocol.</summary>
internal sealed class TextPayloads(DecodingContext context)
{
    private readonly LineProtocol _lines = new(context.Fields);
    private char[] _text = [];

    /// <summary>How far the present message has been searched for the ends of strings.</summary>
    private int _searchedUpTo;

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
        _searchedUpTo = 0;
        int end;
        for (var start = 0; start < text.Length; start = end + 1)
        {
            var length = text[start..].IndexOf('\n');
            end = length < 0 ? text.Length : start + length;
            if (!LineProtocol.HoldsPoint(text[start..end]))
            {
                continue;
            }

            if (ReadPoint(text, start, ref end) is { } fault)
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

    /// <summary>
    /// Reads the point on a line, and moves the end on if a string goes on over further lines. If those do not complete
    /// the point, the line was cut short, and spoils only itself.
    /// </summary>
    /// <returns>Why the point cannot be read, or null.</returns>
    private string? ReadPoint(ReadOnlySpan<char> text, int start, ref int end)
    {
        // No text is searched twice, so many unfinished strings cannot make a message slow.
        var fault = _lines.Read(text[start..end]);
        if (!_lines.EndedInString || end < _searchedUpTo)
        {
            return fault;
        }

        _searchedUpTo = end + LineProtocol.FindEndOfPoint(text[end..]);
        if (_lines.Read(text[start.._searchedUpTo]) is not null)
        {
            return fault;
        }

        end = _searchedUpTo;
        return null;
    }

    /// <summary>A byte that is not UTF-8 becomes the replacement character, for which its value is rejected.</summary>
    private ReadOnlySpan<char> Decode(ReadOnlySpan<byte> payload)
    {
        if (_text.Length < payload.Length)
        {
            _text = new char[2 * payload.Length];
        }

        var length = Encoding.UTF8.GetChars(payload, _text);
        return _text.AsSpan(0, length);
    }
}
