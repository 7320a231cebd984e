using System.CommandLine;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>The forms that a command's answer can take: words or JSON, and a chart.</summary>
internal sealed class AnswerOptions
{
    private readonly Option<bool> _json = Options.Json();
    private readonly Option<string> _chart;
    private readonly Terminal _terminal;

    /// <param name="drawn">What the chart shows.</param>
    public AnswerOptions(Command command, Terminal terminal, string drawn)
    {
        (_terminal, _chart) = (terminal, ReportOptions.Chart($"Draw {drawn} in this SVG file."));
        command.Add(_json);
        command.Add(_chart);
    }

    public void Give(ParseResult parsed, object document, Action explain, Func<ChartFile> chart)
    {
        if (parsed.GetValue(_chart) is { } path)
        {
            chart().Write(path);
        }

        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(document);
        }
        else
        {
            explain();
        }
    }
}
