using System.Buffers;
using System.Globalization;
using System.Text;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>A table as RFC 4180 CSV. A cell is text, a number, a time, a Boolean, an enum member or null.</summary>
internal sealed record CsvFile(IReadOnlyList<string> Headings, IEnumerable<object?[]> Rows)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    public void Write(string path)
    {
        var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        using var file = new StreamWriter(path, append: false, encoding);
        Write(file);
    }

    public void Write(TextWriter writer)
    {
        foreach (var row in Rows.Prepend([.. Headings]))
        {
            writer.Write(string.Join(',', row.Select(FormatCell)));
            writer.Write('\n');
        }
    }

    public string ToText()
    {
        using var text = new StringWriter();
        Write(text);
        return text.ToString();
    }

    private static string FormatCell(object? value) =>
        value switch
        {
            null or double.NaN => "",
            bool truth => truth ? "true" : "false",
            DateTime time => DisplayText.Iso(time),
            Enum member => System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(member.ToString()),
            IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
            _ => EscapeText(value.ToString() ?? ""),
        };

    private static string EscapeText(string text)
    {
        // A spreadsheet would run text that starts like a formula; the apostrophe makes it show the text instead.
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..])
        {
            text = "'" + text;
        }

        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
