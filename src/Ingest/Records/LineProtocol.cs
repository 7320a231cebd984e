using System.Buffers;
using System.Globalization;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Records;

/// <summary>Reads InfluxDB's line protocol into Telegraf's JSON fields: name, tags.*, fields.* and timestamp.</summary>
internal sealed class LineProtocol(RecordFields fields)
{
    private const string SyntaxFault =
        "not line protocol, which reads: measurement,tag=a field=1.5 1767225600000000000";

    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789+-.eE");

    private char[] _name = [];
    private char[] _value = [];

    /// <summary>Whether the last line could not be read because it ended inside a string.</summary>
    public bool EndedInString { get; private set; }

    /// <summary>Whether a line holds data. Blank lines, comments and an export's opening statement do not.</summary>
    public static bool HoldsPoint(ReadOnlySpan<char> line) =>
        line.Trim() is not ([] or ['#', ..]) && !line.StartsWith("CREATE DATABASE ");

    /// <summary>Finds where a point ends, given the text that follows a line which ended inside a string.</summary>
    /// <returns>The place of the first line break outside a string, or else the text's length.</returns>
    public static int FindEndOfPoint(ReadOnlySpan<char> rest)
    {
        var isInString = true;
        for (var at = 0; at < rest.Length; at++)
        {
            switch (rest[at])
            {
                case '\\':
                    at++;
                    break;
                case '"':
                    isInString = !isInString;
                    break;
                case '\n' when !isInString:
                    return at;
            }
        }

        return rest.Length;
    }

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
        EndedInString = false;
        fields.Clear();
        fields.Add("name", TakeUnescaped(ref line, stops: ", ", _name));
        var hasMeasurement = !fields.Text(0).IsEmpty;
        if (!ReadTags(ref line) || line.IsEmpty || !hasMeasurement)
        {
            return SyntaxFault;
        }

        return ReadFields(ref line) ?? ReadTimestamp(line);
    }

    private bool ReadTags(ref ReadOnlySpan<char> line)
    {
        while (line is [',', ..])
        {
            line = line[1..];
            var tag = TakeUnescaped(ref line, stops: ",= ", _name);
            if (tag.IsEmpty || line is not ['=', ..])
            {
                return false;
            }

            line = line[1..];
            var value = TakeUnescaped(ref line, stops: ", ", _value);
            fields.Add(RecordFields.TagPrefix, tag, value, double.NaN);
        }

        return true;
    }

    private string? ReadFields(ref ReadOnlySpan<char> line)
    {
        do
        {
            line = line[1..].TrimStart(' ');
            var name = TakeUnescaped(ref line, stops: ",= ", _name);
            if (name.IsEmpty)
            {
                return SyntaxFault;
            }

            if (line is not ['=', ..] || !ReadValue(name, ref line))
            {
                return line.IsEmpty ? SyntaxFault : $"the field '{Excerpt.Of(name)}' has no valid value: {SyntaxFault}";
            }
        } while (line is [',', ..]);

        return null;
    }

    private string? ReadTimestamp(ReadOnlySpan<char> line)
    {
        if (line.IsEmpty)
        {
            return null;
        }

        fields.Add("timestamp", line.TrimStart());

        if (line[0] == ' ' && long.TryParse(line, NumberStyles.Integer, CultureInfo.InvariantCulture, out _))
        {
            return null;
        }

        return SyntaxFault;
    }

    /// <summary>Reads a field's value. The line starts at the equals sign before it.</summary>
    private bool ReadValue(ReadOnlySpan<char> name, ref ReadOnlySpan<char> line)
    {
        if (line is ['=', '"', ..])
        {
            return ReadQuotedValue(name, ref line);
        }

        var stop = line.IndexOfAny(',', ' ');
        var end = stop >= 0 ? stop : line.Length;
        var text = line[1..end] switch
        {
            "t" or "T" or "true" or "True" or "TRUE" => "true",
            "f" or "F" or "false" or "False" or "FALSE" => "false",
            [.. var digits, 'i' or 'u'] => digits,
            var written => written,
        };
        var number = double.NaN;
        if (text is not ("true" or "false") && !TryParseNumber(text, out number))
        {
            return false;
        }

        fields.Add(RecordFields.ValuePrefix, name, text, number);
        line = line[end..];
        return true;
    }

    private bool ReadQuotedValue(ReadOnlySpan<char> name, ref ReadOnlySpan<char> line)
    {
        line = line["=\"".Length..];
        var text = TakeUnescaped(ref line, stops: "\"", _value, escapable: "\"\\");
        fields.Add(RecordFields.ValuePrefix, name, text, double.NaN);
        if (line.IsEmpty)
        {
            EndedInString = true;
            return false;
        }

        line = line[1..];
        return true;
    }

    /// <summary>Line protocol has no NaN. A sender that writes one loses that value, and not the whole point.</summary>
    private static bool TryParseNumber(ReadOnlySpan<char> text, out double number)
    {
        if (text.ContainsAnyExcept(NumberCharacters))
        {
            number = RecordFields.NotFinite;
            return NonFiniteWords.Contains(text);
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number);
    }

    /// <summary>Takes the text up to the first stop that has no backslash before it.</summary>
    private static ReadOnlySpan<char> TakeUnescaped(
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
            var isEscape = line[at] == '\\' && at + 1 < line.Length && escapable.Contains(line[at + 1]);
            if (isEscape)
            {
                at++;
            }

            buffer[length] = line[at];
            length++;
        }

        line = line[at..];
        return buffer.AsSpan(0, length);
    }
}
