using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Handover;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>report</c>: writes a shift handover from a data folder or a recording.</summary>
internal sealed class ReportCommand : Command
{
    /// <summary>A report that ends this much earlier than was asked for says so.</summary>
    private static readonly TimeSpan MaxUnremarkedLag = TimeSpan.FromMinutes(5);

    /// <summary>
    /// With --to, a data folder is played from this long before the period, so that plots show a trend.
    /// </summary>
    private static readonly TimeSpan PlottedHistory = TimeSpan.FromDays(30);

    private readonly Terminal _terminal;
    private readonly Argument<string?> _recording = new("recording")
    {
        Description = "A recording or a data folder, in place of --data.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> _since = SharedOptions.Text(
        "--since",
        "duration|time",
        $"How far back to look for changes. Default: {ReportPeriod.DefaultText}."
    );
    private readonly Option<string> _to = SharedOptions.Text(
        "--to",
        "time",
        "Report as of this UTC time. Default: the last that is stored."
    );
    private readonly Option<string> _out = SharedOptions.Text(
        "--out",
        "file",
        "The page to write, or - for standard output. Default: handover-TIME.html."
    );
    private readonly DataFolderOption _folder;

    public ReportCommand(Terminal terminal)
        : base("report", "Write a shift handover as one HTML page, also while the service runs.")
    {
        _terminal = terminal;
        Add(_recording);
        this.AddOptions(_since, _to, _out);
        _folder = new DataFolderOption(this);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var path = ReadPath(parsed);
        var period = new ReportPeriod("--since", parsed.GetValue(_since));
        var until = ArgumentParser.Time("--to", parsed.GetValue(_to));
        var historyFrom = until is { } end ? HistoryStartFor(period.StartFor(end)) : (DateTime?)null;

        using var monitor = StoredMonitor.Open(path, until, historyFrom, stop);
        var reader = monitor.Reader;
        var source = SourceOf(path, reader.Now, until);
        var report = new HandoverReport(reader, period.StartFor(reader.Now), source);
        var page = await HandoverHtml.RenderAsync(report);
        if (source.Warning is { } warning)
        {
            _terminal.Warn(warning);
        }

        Write(page, parsed.GetValue(_out) ?? report.FileName, report);
    }

    private string ReadPath(ParseResult parsed)
    {
        if (parsed.GetValue(_recording) is not { } path)
        {
            return _folder.Read(parsed);
        }

        if (parsed.GetResult("--data") is { Tokens.Count: > 0 })
        {
            throw new BadInputException("Give a recording or --data, and not both.");
        }

        return path;
    }

    private static DateTime HistoryStartFor(DateTime periodStart) =>
        new(Math.Max(0, periodStart.Ticks - PlottedHistory.Ticks), DateTimeKind.Utc);

    private static ReportSource SourceOf(string path, DateTime end, DateTime? until)
    {
        var kind = Directory.Exists(path) ? "data folder" : "recording";
        var name = $"the {kind} {Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)))}";
        var asked = until ?? DateTime.UtcNow;
        var lag = asked - end;
        if (lag <= MaxUnremarkedLag)
        {
            return new ReportSource(name);
        }

        return new ReportSource(
            name,
            $"This report ends at {DisplayText.Time(end)}, because the {kind} holds nothing from then until "
                + $"{DisplayText.Time(asked)}. It says nothing about those {Durations.Rounded(lag)}."
        );
    }

    private void Write(string page, string path, HandoverReport report)
    {
        if (path == "-")
        {
            _terminal.Out.Write(page);
            return;
        }

        AtomicFile.Write(path, draft => WriteDraft(draft, page), hasSignature: true);
        _terminal.Out.WriteLine(
            $"{path}: the handover from {DisplayText.Time(report.From)} to {DisplayText.Time(report.To)}."
        );
    }

    private static int WriteDraft(string path, string page)
    {
        File.WriteAllText(path, page);
        return page.Length;
    }
}
