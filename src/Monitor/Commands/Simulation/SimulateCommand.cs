using System.CommandLine;
using System.Globalization;
using System.Text.Json.Serialization;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Simulator.Playback;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary><c>simulate</c>: plays a scenario to a broker or to CSV files.</summary>
internal sealed class SimulateCommand : Command
{
    private readonly Terminal _terminal;
    private readonly BrokerOptions _broker;
    private readonly Option<bool> _json = SharedOptions.Json();
    private readonly Option<int?> _seed = new("--seed") { Description = "Use this seed instead of the scenario's." };

    private readonly Argument<string> _scenario = new("scenario")
    {
        Description = "The scenario file. Default: the demo's.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _out = SharedOptions.Text(
        "--out",
        "folder",
        "Write telemetry.csv and events.csv to this folder."
    );
    private readonly Option<string> _truth = SharedOptions.Text(
        "--truth",
        "folder",
        "Write the truth to this folder: units' critical times, failures' principals, and causes."
    );
    private readonly Option<string> _speed = SharedOptions.Text(
        "--speed",
        "number|max",
        "To a broker: play what follows the history this many times faster than real time. Default: 1."
    );
    private readonly Option<string> _resume = SharedOptions.Text(
        "--resume",
        "file",
        "To a broker in real time: note the start in this file, so that a restart goes on instead of beginning again."
    );

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Play a scenario with a known truth to an MQTT broker or to CSV files.")
    {
        _terminal = terminal;
        Add(_scenario);
        this.AddOptions(_out, _truth, _seed, _speed, _resume, _json);
        _broker = new BrokerOptions(this, "Publish to this broker, and obey the switch commands that it brings.");
        SetAction(RunAsync);
    }

    private static double ReadSpeed(string? text)
    {
        if (text is null)
        {
            return 1;
        }

        if (text == "max")
        {
            return double.PositiveInfinity;
        }

        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var speed) && speed >= 1)
        {
            return speed;
        }

        throw new BadInputException(
            $"--speed must be a number of at least 1, or max, but is '{DisplayText.Printable(text)}'."
        );
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var scenario = parsed.GetValue(_scenario) is { } file ? ScenarioFile.Load(file) : ScenarioFile.Demo();
        scenario = scenario with { Seed = parsed.GetValue(_seed) ?? scenario.Seed };
        var broker = ReadBroker(parsed);
        var outFolder = parsed.GetValue(_out);
        var truthFolder = parsed.GetValue(_truth);
        SimulationFiles.CreateFolder(outFolder, _out.Name);
        SimulationFiles.CreateFolder(truthFolder, _truth.Name);

        var result = broker is null
            ? WriteFiles(scenario, outFolder!, stop)
            : await PublishAsync(scenario, broker, parsed, stop);
        if (truthFolder is not null)
        {
            SimulationFiles.WriteTruth(result.Simulation, truthFolder);
        }

        var summary = new Summary(
            scenario.Assets.Count,
            From: result.Simulation.Scenario.Start,
            Until: result.Simulation.Now,
            result.Reports.Samples,
            result.Reports.Events,
            result.CommandsObeyed
        );
        WriteSummary(summary, parsed.GetValue(_json));
    }

    /// <returns>Null when the scenario goes to files.</returns>
    private BrokerSettings? ReadBroker(ParseResult parsed)
    {
        if (parsed.GetValue(_out) is null)
        {
            return _broker.Read(parsed)
                ?? throw new BadInputException("Say where to play the scenario: --broker or --out.");
        }

        var brokerOnly = Options.Except([_out, _truth, _seed, _json]);
        if (brokerOnly.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new BadInputException(
                $"{stray.Name} cannot be used with --out, which writes the whole scenario at once."
            );
        }

        return null;
    }

    private void WriteSummary(Summary summary, bool json)
    {
        if (json)
        {
            _terminal.WriteJson(summary);
            return;
        }

        string[] row =
        [
            $"{summary.Assets}",
            DisplayText.Time(summary.From),
            DisplayText.Time(summary.Until),
            $"{summary.Samples}",
            $"{summary.Events}",
            $"{summary.CommandsObeyed}",
        ];
        _terminal.WriteTable(["assets", "from", "until", "samples", "events", "commands obeyed"], [row]);
    }

    private static PlayResult WriteFiles(Scenario scenario, string folder, CancellationToken stop)
    {
        var simulation = new Simulator.Simulation(scenario with { LiveInterval = null });
        return new PlayResult(simulation, SimulationFiles.WriteOutput(simulation, folder, stop), CommandsObeyed: 0);
    }

    private async Task<PlayResult> PublishAsync(
        Scenario scenario,
        BrokerSettings broker,
        ParseResult parsed,
        CancellationToken stop
    )
    {
        var speed = ReadSpeed(parsed.GetValue(_speed));
        var resumeFile = parsed.GetValue(_resume);
        if (resumeFile is not null && speed != 1)
        {
            throw new BadInputException("--resume goes on in real time, so it cannot be used with --speed.");
        }

        var earlierStart = ResumeFile.ReadStart(resumeFile);
        var simulation = new Simulator.Simulation(
            scenario with
            {
                Start = earlierStart ?? BrokerPlayback.StartOf(scenario, speed, DateTime.UtcNow),
                LiveInterval = speed == 1 ? scenario.LiveInterval : null,
            }
        );
        await using var transport = new ExternalBroker(broker, NullLogger.Instance);
        var playback = new BrokerPlayback(simulation, transport, _terminal.Warn);
        try
        {
            if (earlierStart is not null)
            {
                playback.SkipToPresent(stop);
            }

            await playback.RunAsync(speed, () => OnCaughtUp(simulation, transport, resumeFile), stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Ctrl+C is the usual way to end a live scenario. The summary says how far it got.
        }

        return new PlayResult(simulation, playback.Reports, playback.Uplink.CommandsExecuted);
    }

    private void OnCaughtUp(Simulator.Simulation simulation, MqttTransport transport, string? resumeFile)
    {
        if (resumeFile is not null)
        {
            ResumeFile.WriteStart(resumeFile, simulation.Scenario.Start);
        }

        if (simulation.Now < simulation.End)
        {
            _terminal.Error.WriteLine(
                $"Playing to {transport.Address} until {DisplayText.Time(simulation.End)}. Press Ctrl+C to stop."
            );
        }
    }

    private sealed record PlayResult(Simulator.Simulation Simulation, ReportFeed Reports, int CommandsObeyed);

    private sealed record Summary(
        [property: JsonPropertyName("assets")] int Assets,
        [property: JsonPropertyName("from")] DateTime From,
        [property: JsonPropertyName("until")] DateTime Until,
        [property: JsonPropertyName("samples")] long Samples,
        [property: JsonPropertyName("events")] long Events,
        [property: JsonPropertyName("commands_obeyed")] int CommandsObeyed
    );
}
