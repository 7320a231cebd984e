using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands;

/// <summary>A command's streams: results go to <paramref name="Out"/>, progress and warnings to <paramref name="Error"/>.</summary>
/// <param name="Interactive">Whether a person is watching <paramref name="Error"/>, so that a progress bar helps.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool Interactive = false)
{
    public static Terminal OfProcess() => new(Console.Out, Console.Error, !Console.IsErrorRedirected);

    public void WriteJson<T>(T document) => Out.WriteLine(JsonSerializer.Serialize(document, Json.Indented));

    public void Warn(string message) => Error.WriteLine($"warning: {DisplayText.Printable(message, 1000)}");

    /// <summary>Writes aligned columns that are never wrapped, so that the output can be piped and searched.</summary>
    public void WriteTable(string[] headings, IEnumerable<string[]> rows)
    {
        List<string[]> lines =
        [
            headings,
            .. rows.Select(row => Array.ConvertAll(row, cell => DisplayText.Printable(cell, 1000))),
        ];
        var widths = headings.Select((_, column) => lines.Max(line => line[column].Length)).ToArray();
        lines.Insert(
            1,
            [
                .. widths.Select(
                    (width, column) => new string('-', column == widths.Length - 1 ? headings[column].Length : width)
                ),
            ]
        );
        foreach (var line in lines)
        {
            Out.WriteLine(string.Join("  ", line.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }
}
