using System.CommandLine;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Definitions;
using Sparewatch.Ingest.Drafts;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Sorting;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;

namespace Sparewatch.Monitor.Commands.Inputs;

/// <summary>
/// <c>init</c>: drafts a model from a mission's database, recorded telemetry or what a broker carries.
/// </summary>
internal sealed class InitCommand : Command
{
    private const string DefaultName = "my-asset";
    private const int MaxListeningDays = 7;

    /// <summary>A warning names this many topics, so that it stays one readable line.</summary>
    private const int MaxTopicsNamed = 10;

    private static readonly TimeSpan DefaultListeningTime = TimeSpan.FromMinutes(1);

    private readonly Terminal _terminal;
    private readonly Argument<string[]> _files = new("files")
    {
        Description = "XTCE or OpenC3 definitions, or telemetry or event files; - is standard input.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> _out = ReportOptions.Output(
        "--out",
        "Write the model to this file, not to standard output. Only definitions update a file that exists."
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
    private readonly Option<TimeSpan?> _duration = SharedOptions.Duration(
        "--for",
        "How long to listen. Default: 1min. Ctrl+C ends it early."
    );
    private readonly FileOptions _fileOptions = new();
    private readonly BrokerOptions _broker;

    public InitCommand(Terminal terminal)
        : base("init", "Draft a model from a mission's database, from telemetry, or by listening to a broker.")
    {
        _terminal = terminal;
        Add(_files);
        this.AddOptions(_out, _json);
        _fileOptions.AddTo(this);
        _broker = new BrokerOptions(this, "Listen to this broker instead of reading files.");
        this.AddOptions(_topics, _duration);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var files = parsed.GetValue(_files) ?? [];
        var options = _fileOptions.Read(parsed);
        var path = parsed.GetValue(_out);
        var brokerOption = parsed.GetResult("--broker") ?? parsed.GetResult(_topics) ?? parsed.GetResult(_duration);
        if (files.Length > 0 && brokerOption is not null)
        {
            throw new BadInputException("give either files, or --broker with its --topic and --for");
        }

        if (files.Any(DatabaseReader.IsDatabase))
        {
            new DatabaseInit(_terminal, path, parsed.GetValue(_json)).Run(files, options.Asset, NameFromFile(files[0]));
            return;
        }

        if (File.Exists(path))
        {
            throw new BadInputException(
                $"{path} exists, and a draft must not replace it; remove it or name another file"
            );
        }

        var profile = new TelemetryProfile();
        var input =
            files.Length > 0
                ? ReadFiles(files, options, profile, stop)
                : await ListenAsync(parsed, options, profile, stop);
        CheckProfile(profile, input.Origin);
        var text = DraftWriter.Write(profile, input.Name, input.Origin, input.Sources);
        WriteDraft(ModelReader.Parse(text, "the draft"), profile, path, parsed.GetValue(_json));
    }

    private void CheckProfile(TelemetryProfile profile, string origin)
    {
        if (profile.Channels.All(channel => channel.IsStatus) && profile.EventBlocks.Count == 0)
        {
            var reason = profile.FirstRejection is null ? "" : $"; the first rejection: {profile.FirstRejection}";
            throw new BadInputException($"no numbers were found in {origin}{reason}");
        }

        if (profile.Rejected > 0)
        {
            _terminal.Warn(
                $"{DisplayText.Count(profile.Rejected, "input")} could not be read; the first: {profile.FirstRejection}"
            );
        }
    }

    private static DraftInput ReadFiles(
        string[] files,
        ReadOptions options,
        TelemetryProfile profile,
        CancellationToken stop
    )
    {
        var name = options.Asset ?? NameFromFile(files[0]);
        using var sorter = new TimeSorter(profile);
        InputFiles.ReadWithChannels(profile.Table, files, name, options, sorter, progress: null, stop);
        sorter.Drain(_ => stop.ThrowIfCancellationRequested());
        var fileNames = files.Select(file => file == "-" ? "standard input" : Path.GetFileName(file));
        return new DraftInput(string.Join(", ", fileNames), name, Sources: []);
    }

    private static string NameFromFile(string file)
    {
        var stem = Path.GetFileName(file).Split('.')[0];
        var isUsable = stem != "-" && Names.AssetFault(stem) is null;
        return isUsable ? stem : DefaultName;
    }

    private async Task<DraftInput> ListenAsync(
        ParseResult parsed,
        ReadOptions options,
        TelemetryProfile profile,
        CancellationToken stop
    )
    {
        var settings = _broker.Read(parsed)
            ?? throw new BadInputException("give telemetry files to read, or --broker to listen to");
        var filters = ReadTopicFilters(parsed);
        var duration = parsed.GetValue(_duration) ?? DefaultListeningTime;
        if (duration > TimeSpan.FromDays(MaxListeningDays))
        {
            throw new BadInputException($"--for can be at most {MaxListeningDays}d");
        }

        var sampler = new BrokerSampler();
        await using var transport = new ExternalBroker(settings, NullLogger.Instance);
        var message = $"Listening to {transport.Address} for {Durations.Exact(duration)}.";
        await sampler.ListenAsync(transport, filters, duration, () => _terminal.Error.WriteLine(message), stop);
        if (sampler.IsFull)
        {
            _terminal.Warn(
                $"listening ended early, after {DisplayText.Count(sampler.Messages, "message")}; "
                    + "narrow it with --topic to hear slower ones"
            );
        }

        var name = options.Asset ?? DefaultName;
        var unread = new SortedSet<string>(StringComparer.Ordinal);
        var zone = ReferenceEquals(options.Zone, TimeZoneInfo.Utc) ? null : options.Zone?.Id;
        var sources = sampler.Read(profile, name, zone, unread);
        if (unread.Count > 0)
        {
            var topics = string.Join(", ", unread.Take(MaxTopicsNamed));
            _terminal.Warn($"{DisplayText.Count(unread.Count, "topic")} had no numbers in a known format: {topics}");
        }

        return new DraftInput(transport.Address, name, sources);
    }

    private string[] ReadTopicFilters(ParseResult parsed)
    {
        var filters = parsed.GetValue(_topics) is { Length: > 0 } given ? given : ["#"];
        foreach (var filter in filters)
        {
            if (TopicPattern.FindFault(filter) is { } fault)
            {
                throw new BadInputException($"--topic: {fault}");
            }
        }

        return filters;
    }

    private void WriteDraft(AssetModel model, TelemetryProfile profile, string? path, bool json)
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
                    Samples = profile.Samples,
                    Rejected = profile.Rejected,
                    Channels = model.Channels,
                }
            );
        }
        else if (path is null)
        {
            _terminal.Out.Write(model.Text);
        }
        else
        {
            var channels = DisplayText.Count(model.Channels.Count(), "channel");
            var blocks = DisplayText.Count(model.Blocks.Count, "block");
            _terminal.Out.Write($"Drafted {path}: {channels} in {blocks}. Its limits are only suggestions.\n");
        }
    }

    /// <summary>What a draft needs besides the profile of the telemetry.</summary>
    /// <param name="Origin">The files or the broker, in words.</param>
    /// <param name="Name">The model's name.</param>
    private sealed record DraftInput(string Origin, string Name, List<Source> Sources);
}
