using System.CommandLine;
using System.Globalization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;
using Spectre.Console;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Service;

internal sealed class ReplayCommand
{
    private readonly Argument<string[]> _files = new("file")
    {
        Description = "A recording or a data folder; or files of telemetry and events.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _model = Options.Model(required: false);
    private readonly Option<string> _speed = new("--speed")
    {
        Description = "Play at this many times real time. Default: as fast as possible.",
        HelpName = "factor",
    };
    private readonly Option<string> _run = new("--run")
    {
        Description = "The replay's name in InfluxDB. Default: from the first file.",
        HelpName = "name",
    };
    private readonly Option<bool> _json = Options.Json();
    private readonly FileOptions _reading = new();
    private readonly Command _command = new(
        "replay",
        "Run recorded input through the engine, and show the final status and every alarm."
    );
    private readonly InfluxOptions _influx;
    private readonly EnvironmentOption _ahead;

    private ReplayCommand(Terminal terminal)
    {
        _command.Add(_files);
        Array.ForEach<Option>([_model, _speed, _json], _command.Add);
        _reading.AddTo(_command);
        _ahead = new EnvironmentOption(
            _command,
            "--max-ahead",
            "duration",
            "In files, times further ahead of the clock are rejected. Default: 5min."
        );
        _influx = new InfluxOptions(_command);
        _command.Add(_run);
        _command.SetAction((parsed, stop) => Task.Run(() => Run(parsed, terminal, stop), stop));
    }

    public static Command Create(Terminal terminal) => new ReplayCommand(terminal)._command;

    private static T WithProgress<T>(Terminal terminal, Func<Action<double>?, T> play)
    {
        if (!terminal.Interactive)
        {
            return play(null);
        }

        return AnsiConsole
            .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal.Error) })
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new RemainingTimeColumn()
            )
            .Start(context =>
            {
                var task = context.AddTask("Replaying", maxValue: 1);
                return play(share => task.Value = share);
            });
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        var files = parsed.GetRequiredValue(_files);
        var model = parsed.GetValue(_model) is { } file ? ModelFile.Load(file) : null;
        var recorded = files.FirstOrDefault(Recordings.IsRecording);
        if (recorded is null ? model is null : files.Length > 1)
        {
            throw new BadInputException(
                recorded is null
                    ? files.FirstOrDefault(path => path != "-" && !File.Exists(path)) is { } missing
                        ? $"{missing}: no such file or folder"
                        : "Files of telemetry or events need --model. 'sparewatch init' drafts one from them."
                    : $"{recorded} is a recording or a folder, which is replayed alone."
            );
        }

        // Only the command line sends a replay to InfluxDB, since a service's variables may be set in this shell.
        using var influx = _influx.IsTyped(parsed)
            ? new ReplayToInflux(_influx.Read(parsed)!, RunName(parsed, files[0]), terminal, stop)
            : null;
        var (status, lastModel) = WithProgress(terminal, progress =>
        {
            var replay = new Replay(Speed(parsed), influx, progress, stop);

            if (recorded is not null)
            {
                return replay.OfRecording(recorded, model);
            }

            return replay.OfFiles(files, model!, _reading.Read(parsed), _ahead.Duration(parsed));
        });
        ReplayReport.Write(status, lastModel, terminal, parsed.GetValue(_json), fromFiles: recorded is null);
    }

    private double? Speed(ParseResult parsed)
    {
        if (parsed.GetValue(_speed) is not { } text)
        {
            return null;
        }

        if (
            double.TryParse(text.TrimEnd('x'), NumberStyles.Float, CultureInfo.InvariantCulture, out var speed)
            && speed is >= 0.001 and < double.PositiveInfinity
        )
        {
            return speed;
        }

        throw new BadInputException(
            $"--speed must be a number of at least 0.001, but is '{DisplayText.Printable(text)}'."
        );
    }

    private string RunName(ParseResult parsed, string file)
    {
        var name = parsed.GetValue(_run)
            ?? $"replay-{Path.GetFileNameWithoutExtension(Path.TrimEndingDirectorySeparator(Path.GetFullPath(file)))}";

        if ((name == InfluxPoints.Live ? "a replay cannot be named 'live'" : Names.Fault(name)) is { } fault)
        {
            throw new BadInputException($"--run: {fault}.");
        }

        return name;
    }
}
