using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands;

/// <summary>A command's output streams.</summary>
/// <param name="Out">Takes results.</param>
/// <param name="Error">Takes progress, warnings and errors.</param>
/// <param name="Interactive">Whether a person watches <paramref name="Error"/>, so that a progress bar helps.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool Interactive = false)
{
    /// <summary>A warning or a cell is cut to this length, so that one huge input cannot flood the screen.</summary>
    public const int MaxTextCharacters = 1000;

    public static Terminal OfProcess() => new(Console.Out, Console.Error, Interactive: !Console.IsErrorRedirected);

    public void WriteJson<T>(T document) => Out.WriteLine(JsonSerializer.Serialize(document, Json.Indented));

    public void Warn(string message) => Error.WriteLine($"warning: {Printable(message)}");

    /// <summary>Writes aligned columns that are never wrapped, so that the output can be piped and searched.</summary>
    public void WriteTable(string[] headings, IEnumerable<string[]> rows)
    {
        List<string[]> lines = [headings, .. rows.Select(row => Array.ConvertAll(row, Printable))];
        var widths = headings.Select((_, column) => lines.Max(line => line[column].Length)).ToArray();

        // The last column can hold long messages, so only its heading is underlined.
        var underlines = Array.ConvertAll(widths, width => new string('-', width));
        underlines[^1] = new string('-', headings[^1].Length);
        lines.Insert(1, underlines);
        foreach (var line in lines)
        {
            var cells = line.Select((cell, column) => cell.PadRight(widths[column]));
            Out.WriteLine(string.Join("  ", cells).TrimEnd());
        }
    }

    private static string Printable(string text) => DisplayText.Printable(text, MaxTextCharacters);
}
