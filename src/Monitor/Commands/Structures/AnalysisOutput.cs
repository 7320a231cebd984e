using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary>The options that say where a command's findings go, and the writing of them.</summary>
internal sealed class AnalysisOutput(Terminal terminal, string table)
{
    private readonly Option<bool> _json = Options.Json();
    private readonly Option<string> _csv = ReportOptions.Csv($"Write {table} to this CSV file.");
    private readonly Option<string> _chart = ReportOptions.Chart("Draw the same in this SVG file.");

    public Option[] All => [_json, _csv, _chart];

    public void Write(AnalysisResult findings, ParseResult parsed)
    {
        if (parsed.GetValue(_csv) is { } csv)
        {
            findings.Listings[0].ToCsv().Write(csv);
        }

        if (parsed.GetValue(_chart) is { } chart)
        {
            findings.Listings[0].Chart!().Write(chart);
        }

        if (parsed.GetValue(_json))
        {
            terminal.Out.WriteLine(AnalysisJson.ToJson(findings));
        }
        else
        {
            WriteText(findings);
        }
    }

    private void WriteText(AnalysisResult findings)
    {
        var width = findings.Figures.Max(figure => figure.Field.Label.Length);
        foreach (var figure in findings.Figures)
        {
            terminal.Out.WriteLine(
                $"{figure.Field.Label.PadRight(width)}  {DisplayText.Printable(figure.Shown, 1000)}"
            );
        }

        foreach (var listing in findings.Listings)
        {
            var rows = listing.ShownRows().ToList();
            var part =
                rows.Count < listing.Rows.Count
                    ? $" ({rows.Count} of {listing.Rows.Count} rows; --json has them all)"
                    : "";
            terminal.Out.WriteLine($"\n{listing.Title}{part}");
            terminal.WriteTable(Array.ConvertAll(listing.Columns, column => column.Label), rows);
        }
    }
}
