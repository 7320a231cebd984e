using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary>The options --json, --csv and --chart, and the writing of an analysis as they ask.</summary>
/// <param name="table">What the help calls the table that goes to the CSV file.</param>
internal sealed class AnalysisOutput(Terminal terminal, string table)
{
    private readonly Option<bool> _json = SharedOptions.Json();
    private readonly Option<string> _csv = ReportOptions.Csv($"Write {table} to this CSV file.");
    private readonly Option<string> _chart = ReportOptions.Chart("Draw the same in this SVG file.");

    public Option[] All => [_json, _csv, _chart];

    public void Write(AnalysisResult result, ParseResult parsed)
    {
        var csv = parsed.GetValue(_csv);
        var chart = parsed.GetValue(_chart);
        if (result.Listings is [var first, ..])
        {
            WriteFiles(first, csv, chart);
        }

        if (parsed.GetValue(_json))
        {
            terminal.Out.WriteLine(AnalysisJson.ToJson(result));
        }
        else
        {
            WriteText(result);
        }

        // The figures took long to find, so they are printed even though a file cannot be written.
        if (result.Listings.Count == 0 && (csv ?? chart) is not null)
        {
            throw new BadInputException("bounds have no table for --csv or --chart, unless --to or --sweep adds one");
        }
    }

    private static void WriteFiles(Listing listing, string? csv, string? chart)
    {
        if (csv is not null)
        {
            listing.ToCsv().Write(csv);
        }

        if (chart is not null)
        {
            listing.Chart!().Write(chart);
        }
    }

    private void WriteText(AnalysisResult result)
    {
        var width = result.Figures.Max(figure => figure.Field.Label.Length);
        foreach (var figure in result.Figures)
        {
            var value = DisplayText.Printable(figure.Text, Terminal.MaxTextCharacters);
            terminal.Out.WriteLine($"{figure.Field.Label.PadRight(width)}  {value}");
        }

        foreach (var listing in result.Listings)
        {
            var rows = listing.ShownRows().ToList();
            var title = listing.Title;
            if (rows.Count < listing.Rows.Count)
            {
                title += $" ({rows.Count} of {listing.Rows.Count} rows; --json has them all)";
            }

            terminal.Out.WriteLine($"\n{title}");
            terminal.WriteTable(Array.ConvertAll(listing.Columns, column => column.Label), rows);
        }
    }
}
