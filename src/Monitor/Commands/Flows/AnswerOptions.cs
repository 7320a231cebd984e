using System.CommandLine;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>The options --json and --chart, and the writing of a command's answer as they ask.</summary>
internal sealed class AnswerOptions
{
    private readonly Option<bool> _json = SharedOptions.Json();
    private readonly Option<string> _chart;
    private readonly Terminal _terminal;

    /// <param name="chartSubject">What the chart shows.</param>
    public AnswerOptions(Command command, Terminal terminal, string chartSubject)
    {
        _terminal = terminal;
        _chart = ReportOptions.Chart($"Draw {chartSubject} in this SVG file.");
        command.AddOptions(_json, _chart);
    }

    public void Write(ParseResult parsed, object document, Action writeText, Func<ChartFile> chart)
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
            writeText();
        }
    }
}
