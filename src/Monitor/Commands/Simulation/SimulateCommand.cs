using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Simulator.Playback;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary><c>sparewatch simulate</c>.</summary>
internal sealed class SimulateCommand : Command
{
    private readonly Terminal _terminal;
    private readonly BrokerOptions _broker;
    private readonly Option<bool> _json = Commands.Options.Json();
    private readonly Option<int?> _seed = new("--seed") { Description = "Use this seed instead of the scenario's." };

    private readonly Argument<string> _scenario = new("scenario")
    {
        Description = "The scenario file. Default: the demo's.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _out = new("--out")
    {
        Description = "Write telemetry.csv and events.csv to this folder.",
        HelpName = "folder",
    };

    private readonly Option<string> _truth = new("--truth")
    {
        Description = "Write the truth to this folder: units' critical times, failures' principals, and causes.",
        HelpName = "folder",
    };

    private readonly Option<string> _speed = new("--speed")
    {
        Description = "To a broker: play what follows the history this many times faster than real time. Default: 1.",
        HelpName = "number|max",
    };

    private readonly Option<string> _resume = new("--resume")
    {
        Description =
            "To a broker in real time: note the start in this file, so that a restart goes on instead of beginning again.",
        HelpName = "file",
    };

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Play a scenario with a known truth to an MQTT broker or to CSV files.")
    {
        _terminal = terminal;
        Add(_scenario);
        Array.ForEach<Option>([_out, _truth, _seed, _speed, _resume, _json], Add);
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

    private static DateTime? ReadStart(string? file)
    {
        try
        {
            if (!File.Exists(file))
            {
                return null;
            }

            if (
                JsonSerializer.Deserialize<Bookmark>(File.ReadAllText(file), Json.Compact) is
                { Version: 1, Start.Year: >= 1970 and <= 2200 } mark
            )
            {
                return mark.Start.UtcDateTime;
            }

            throw new JsonException();
        }
        catch (JsonException)
        {
            throw new BadInputException(
                $"{file}: this file was not written by --resume of this version; name another, or delete it to begin again."
            );
        }
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var scenario = parsed.GetValue(_scenario) is { } file ? ScenarioFile.Load(file) : ScenarioFile.Demo();
        scenario = scenario with { Seed = parsed.GetValue(_seed) ?? scenario.Seed };
        var folder = parsed.GetValue(_out);
        var truth = parsed.GetValue(_truth);
        if (
            folder is not null
            && Options.FirstOrDefault(option => !IsForFiles(option) && parsed.GetResult(option) is { Implicit: false })
                is { } stray
        )
        {
            throw new BadInputException(
                $"{stray.Name} cannot be used with --out, which writes the whole scenario at once."
            );
        }

        var broker = folder is null
            ? _broker.Read(parsed) ?? throw new BadInputException("Say where to play the scenario: --broker or --out.")
            : null;
        SimulationFiles.Prepare(folder, _out.Name);
        SimulationFiles.Prepare(truth, _truth.Name);
        var (simulation, reports, commands) = broker is null
            ? Write(scenario, folder!, stop)
            : await PublishAsync(scenario, broker, parsed, stop);
        if (truth is not null)
        {
            SimulationFiles.WriteTruth(simulation, truth);
        }

        var summary = new Summary(
            scenario.Assets.Count,
            simulation.Scenario.Start,
            simulation.Now,
            reports.Samples,
            reports.Events,
            commands
        );
        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(summary);
        }
        else
        {
            _terminal.WriteTable(
                ["assets", "from", "until", "samples", "events", "commands obeyed"],
                [
                    [
                        $"{summary.Assets}",
                        DisplayText.Time(summary.From),
                        DisplayText.Time(summary.Until),
                        $"{summary.Samples}",
                        $"{summary.Events}",
                        $"{commands}",
                    ],
                ]
            );
        }
    }

    private bool IsForFiles(Option option) => option == _out || option == _truth || option == _seed || option == _json;

    private static Played Write(Scenario scenario, string folder, CancellationToken stop)
    {
        var simulation = new Simulator.Simulation(scenario with { LiveInterval = null });
        return new Played(simulation, SimulationFiles.WriteOutput(simulation, folder, stop), 0);
    }

    private async Task<Played> PublishAsync(
        Scenario scenario,
        BrokerSettings broker,
        ParseResult parsed,
        CancellationToken stop
    )
    {
        var speed = ReadSpeed(parsed.GetValue(_speed));
        var bookmark = parsed.GetValue(_resume);
        if (bookmark is not null && speed != 1)
        {
            throw new BadInputException("--resume goes on in real time, so it cannot be used with --speed.");
        }

        var begun = ReadStart(bookmark);
        var simulation = new Simulator.Simulation(
            scenario with
            {
                Start = begun ?? BrokerPlayback.StartOf(scenario, speed, DateTime.UtcNow),
                LiveInterval = speed == 1 ? scenario.LiveInterval : null,
            }
        );
        await using var link = new ExternalBroker(broker, NullLogger.Instance);
        var playback = new BrokerPlayback(simulation, link, _terminal.Warn);
        try
        {
            if (begun is not null)
            {
                playback.SkipThePast(stop);
            }

            await playback.RunAsync(speed, () => CaughtUp(simulation, link, bookmark), stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The usual way to end a live scenario. The summary says how far it got.
        }

        return new Played(simulation, playback.Reports, playback.Uplink.CommandsObeyed);
    }

    private void CaughtUp(Simulator.Simulation simulation, MqttTransport link, string? bookmark)
    {
        if (bookmark is not null)
        {
            File.WriteAllText(
                bookmark,
                JsonSerializer.Serialize(new Bookmark(1, simulation.Scenario.Start), Json.Compact)
            );
        }

        if (simulation.Now < simulation.End)
        {
            _terminal.Error.WriteLine(
                $"Playing to {link.Address} until {DisplayText.Time(simulation.End)}. Press Ctrl+C to stop."
            );
        }
    }

    private sealed record Played(Simulator.Simulation Simulation, ReportFeed Reports, int CommandsObeyed);

    private sealed record Summary(
        [property: JsonPropertyName("assets")] int Assets,
        [property: JsonPropertyName("from")] DateTime From,
        [property: JsonPropertyName("until")] DateTime Until,
        [property: JsonPropertyName("samples")] long Samples,
        [property: JsonPropertyName("events")] long Events,
        [property: JsonPropertyName("commands_obeyed")] int CommandsObeyed
    );

    private sealed record Bookmark(
        [property: JsonPropertyName("version")] int Version,
        [property: JsonPropertyName("start")] DateTimeOffset Start
    );
}
