using System.CommandLine;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Drafts;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Sorting;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;

namespace Sparewatch.Monitor.Commands.Inputs;

/// <summary><c>init</c>: drafts a model from recorded telemetry, or from what a broker carries.</summary>
internal sealed class InitCommand
{
    private const string DefaultName = "my-asset";

    private readonly Terminal _terminal;
    private readonly Argument<string[]> _files = new("files")
    {
        Description = "Telemetry or event files; - is standard input.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> _out = ReportOptions.Output(
        "--out",
        "Write the model to this new file, not to standard output."
    );
    private readonly Option<bool> _json = new("--json")
    {
        Description = "Print one JSON document, with the model's text and what was found.",
    };
    private readonly Option<string[]> _topics = new("--topic")
    {
        Description = "A topic filter to listen to; may be repeated. Default: #.",
        HelpName = "filter",
    };
    private readonly Option<TimeSpan?> _duration = Options.Duration(
        "--for",
        "How long to listen. Default: 1min. Ctrl+C ends it early."
    );
    private readonly FileOptions _fileOptions = new();
    private readonly BrokerOptions _broker;

    public InitCommand(Terminal terminal)
    {
        _terminal = terminal;
        Command = new Command("init", "Draft a model from recorded telemetry, or by listening to a broker.")
        {
            _files,
            _out,
            _json,
        };
        _fileOptions.AddTo(Command);
        _broker = new BrokerOptions(Command, "Listen to this broker instead of reading files.");
        Command.Add(_topics);
        Command.Add(_duration);
        Command.SetAction(RunAsync);
    }

    public Command Command { get; }

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var files = parsed.GetValue(_files) ?? [];
        var options = _fileOptions.Read(parsed);
        var path = parsed.GetValue(_out);
        if (File.Exists(path))
        {
            throw new BadInputException(
                $"{path} exists, and a draft must not replace it; remove it or name another file"
            );
        }

        if (
            files.Length > 0
            && (parsed.GetResult("--broker") ?? parsed.GetResult(_topics) ?? parsed.GetResult(_duration)) is not null
        )
        {
            throw new BadInputException("give either files, or --broker with its --topic and --for");
        }

        var survey = new TelemetryProfile();
        var (origin, name, sources) =
            files.Length > 0
                ? ReadFiles(files, options, survey, stop)
                : await ListenAsync(parsed, options, survey, stop);
        if (survey.Channels.All(channel => channel.IsStatus) && survey.EventBlocks.Count == 0)
        {
            var reason = survey.FirstRejection is null ? "" : $"; the first rejection: {survey.FirstRejection}";
            throw new BadInputException($"no numbers were found in {origin}{reason}");
        }

        if (survey.Rejected > 0)
        {
            _terminal.Warn(
                $"{DisplayText.Count(survey.Rejected, "input")} could not be read; the first: {survey.FirstRejection}"
            );
        }

        var text = ModelDraft.Write(survey, name, origin, sources);
        Deliver(ModelReader.Parse(text, "the draft"), survey, path, parsed.GetValue(_json));
    }

    private static (string Origin, string Name, List<Source> Sources) ReadFiles(
        string[] files,
        ReadOptions options,
        TelemetryProfile survey,
        CancellationToken stop
    )
    {
        var stem = Path.GetFileName(files[0]).Split('.')[0];
        var name = options.Asset ?? (stem != "-" && Names.AssetFault(stem) is null ? stem : DefaultName);
        using var sorter = new TimeSorter(survey);
        InputFiles.ReadThrough(survey.Table, files, name, options, sorter, null, stop);
        sorter.Drain(_ => stop.ThrowIfCancellationRequested());
        return (
            string.Join(", ", files.Select(file => file == "-" ? "standard input" : Path.GetFileName(file))),
            name,
            []
        );
    }

    private async Task<(string Origin, string Name, List<Source> Sources)> ListenAsync(
        ParseResult parsed,
        ReadOptions options,
        TelemetryProfile survey,
        CancellationToken stop
    )
    {
        var settings = _broker.Read(parsed)
            ?? throw new BadInputException("give telemetry files to read, or --broker to listen to");
        var filters = parsed.GetValue(_topics) is { Length: > 0 } given ? given : ["#"];
        var duration = parsed.GetValue(_duration) ?? TimeSpan.FromMinutes(1);
        if (filters.Select(TopicPattern.Fault).FirstOrDefault(fault => fault is not null) is { } cause)
        {
            throw new BadInputException($"--topic: {cause}");
        }

        if (duration > TimeSpan.FromDays(7))
        {
            throw new BadInputException("--for can be at most 7d");
        }

        var listener = new BrokerSampler();
        await using var link = new ExternalBroker(settings, NullLogger.Instance);
        var notice = $"Listening to {link.Address} for {Durations.Exact(duration)}.";
        await listener.ListenAsync(link, filters, duration, () => _terminal.Error.WriteLine(notice), stop);
        if (listener.IsFull)
        {
            _terminal.Warn(
                $"listening ended early, after {DisplayText.Count(listener.Messages, "message")}; narrow it with --topic to hear slower ones"
            );
        }

        var name = options.Asset ?? DefaultName;
        var unread = new SortedSet<string>(StringComparer.Ordinal);
        var sources = listener.Read(
            survey,
            name,
            ReferenceEquals(options.Zone, TimeZoneInfo.Utc) ? null : options.Zone.Id,
            unread
        );
        if (unread.Count > 0)
        {
            _terminal.Warn(
                $"{DisplayText.Count(unread.Count, "topic")} had no numbers in a known format: {string.Join(", ", unread.Take(10))}"
            );
        }

        return (link.Address, name, sources);
    }

    private void Deliver(AssetModel model, TelemetryProfile survey, string? path, bool json)
    {
        if (path is not null)
        {
            File.WriteAllText(path, model.Text);
        }

        if (json)
        {
            _terminal.WriteJson(
                new
                {
                    Model = model.Text,
                    Samples = survey.Samples,
                    Rejected = survey.Rejected,
                    Channels = model.Channels,
                }
            );
        }
        else
        {
            var content =
                $"{DisplayText.Count(model.Channels.Count(), "channel")} in {DisplayText.Count(model.Blocks.Count, "block")}";
            _terminal.Out.Write(
                path is null ? model.Text : $"Drafted {path}: {content}. Its limits are only suggestions.\n"
            );
        }
    }
}
