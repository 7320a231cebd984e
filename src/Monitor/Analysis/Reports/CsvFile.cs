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
        using var file = new StreamWriter(
            path,
            append: false,
            new UTF8Encoding(encoderShouldEmitUTF8Identifier: false)
        );
        Write(file);
    }

    public void Write(TextWriter writer)
    {
        foreach (var row in Rows.Prepend([.. Headings]))
        {
            writer.Write(string.Join(',', row.Select(Cell)));
            writer.Write('\n');
        }
    }

    public string ToText()
    {
        using var text = new StringWriter();
        Write(text);
        return text.ToString();
    }

    private static string Cell(object? value) =>
        value switch
        {
            null or double.NaN => "",
            bool truth => truth ? "true" : "false",
            DateTime time => DisplayText.Iso(time),
            Enum member => System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(member.ToString()),
            IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
            _ => Text(value.ToString() ?? ""),
        };

    private static string Text(string text)
    {
        // A spreadsheet would run text that starts like a formula; the apostrophe makes it show the text instead.
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..])
        {
            text = "'" + text;
        }

        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
