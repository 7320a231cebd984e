using System.Buffers;
using System.Globalization;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Records;

/// <summary>Reads InfluxDB's line protocol into the fields that Telegraf's JSON gives: name, tags.*, fields.* and timestamp.</summary>
internal sealed class LineProtocol(Fields fields)
{
    private const string Shape = "not line protocol, which reads: measurement,tag=a field=1.5 1767225600000000000";

    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789+-.eE");

    private char[] _name = [];
    private char[] _value = [];

    /// <summary>Blank lines and comments hold no point, nor do the statements that head an export.</summary>
    public static bool HoldsPoint(ReadOnlySpan<char> line) =>
        line.Trim() is not ([] or ['#', ..]) && !line.StartsWith("CREATE DATABASE ");

    /// <summary>Replaces the fields with those of one line.</summary>
    /// <returns>Why the line cannot be read, or null.</returns>
    public string? Read(ReadOnlySpan<char> line)
    {
        if (_name.Length < line.Length)
        {
            _name = new char[2 * line.Length];
            _value = new char[2 * line.Length];
        }

        line = line.Trim();
        fields.Keep(0);
        fields.Add("name", Unescape(ref line, ", ", _name));
        while (line is [',', ..])
        {
            line = line[1..];
            var tag = Unescape(ref line, ",= ", _name);
            if (tag.IsEmpty || line is not ['=', ..])
            {
                return Shape;
            }

            line = line[1..];
            fields.Add(Fields.TagPrefix, tag, Unescape(ref line, ", ", _value), double.NaN);
        }

        if (line.IsEmpty || fields.Text(0).IsEmpty)
        {
            return Shape;
        }

        do
        {
            line = line[1..].TrimStart(' ');
            var name = Unescape(ref line, ",= ", _name);
            if (name.IsEmpty || line is not ['=', ..] || !ReadValue(name, ref line))
            {
                return name.IsEmpty || line.IsEmpty
                    ? Shape
                    : $"the field '{Excerpt.Of(name)}' has no valid value: {Shape}";
            }
        } while (line is [',', ..]);

        if (line.IsEmpty)
        {
            return null;
        }

        fields.Add("timestamp", line.TrimStart());

        if (line[0] == ' ' && long.TryParse(line, NumberStyles.Integer, CultureInfo.InvariantCulture, out _))
        {
            return null;
        }

        return Shape;
    }

    private bool ReadValue(ReadOnlySpan<char> name, ref ReadOnlySpan<char> line)
    {
        if (line is ['=', '"', ..])
        {
            line = line[2..];
            fields.Add(Fields.ValuePrefix, name, Unescape(ref line, "\"", _value, "\"\\"), double.NaN);
            var closed = !line.IsEmpty;
            line = closed ? line[1..] : line;
            return closed;
        }

        var end = line.IndexOfAny(',', ' ') is >= 0 and var stop ? stop : line.Length;
        var text = line[1..end] switch
        {
            "t" or "T" or "true" or "True" or "TRUE" => "true",
            "f" or "F" or "false" or "False" or "FALSE" => "false",
            [.. var digits, 'i' or 'u'] => digits,
            var written => written,
        };
        var number = double.NaN;
        if (
            text is not ("true" or "false")
            && (
                text.ContainsAnyExcept(NumberCharacters)
                || !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number)
            )
        )
        {
            return false;
        }

        fields.Add(Fields.ValuePrefix, name, text, number);
        line = line[end..];
        return true;
    }

    /// <summary>Takes the text up to the first stop that has no backslash before it.</summary>
    private static ReadOnlySpan<char> Unescape(
        scoped ref ReadOnlySpan<char> line,
        string stops,
        char[] buffer,
        string escapable = ",= "
    )
    {
        var at = 0;
        var length = 0;
        for (; at < line.Length && !stops.Contains(line[at]); at++)
        {
            at += line[at] == '\\' && at + 1 < line.Length && escapable.Contains(line[at + 1]) ? 1 : 0;
            buffer[length++] = line[at];
        }

        line = line[at..];
        return buffer.AsSpan(0, length);
    }
}
