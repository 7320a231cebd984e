using System.CommandLine;
using System.Globalization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;
using Spectre.Console;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>replay</c>: runs a recording, a data folder or telemetry files through the engine.</summary>
internal sealed class ReplayCommand : Command
{
    private const double MinSpeedFactor = 0.001;

    private readonly Terminal _terminal;
    private readonly Argument<string[]> _files = new("file")
    {
        Description = "A recording or a data folder; or files of telemetry and events.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string[]> _model = SharedOptions.Models();
    private readonly Option<string> _speed = SharedOptions.Text(
        "--speed",
        "factor",
        "Play at this many times real time. Default: as fast as possible."
    );
    private readonly Option<string> _runName = SharedOptions.Text(
        "--run",
        "name",
        "The replay's name in InfluxDB. Default: from the first file."
    );
    private readonly Option<string[]> _contacts = new("--contacts")
    {
        Description = "A table or an iCalendar file of planned contacts; may be repeated.",
        HelpName = "file",
    };
    private readonly Option<bool> _json = SharedOptions.Json();
    private readonly FileOptions _fileOptions = new();
    private readonly InfluxOptions _influx;
    private readonly EnvironmentOption _maxAhead;
    private readonly Option<string> _shards = SharedOptions.Text(
        "--shards",
        "count",
        "Spread the assets of files over this many threads. The result is the same. Default: one for each core."
    );

    public ReplayCommand(Terminal terminal)
        : base("replay", "Run recorded input through the engine, and show the final status and every alarm.")
    {
        _terminal = terminal;
        Add(_files);
        this.AddOptions(_model, _contacts, _speed, _shards, _json);
        _fileOptions.AddTo(this);
        _maxAhead = new EnvironmentOption(
            this,
            "--max-ahead",
            "duration",
            "In files, times further ahead of the clock are rejected. Default: 5min."
        );
        _influx = new InfluxOptions(this);
        Add(_runName);
        SetAction((parsed, stop) => Task.Run(() => Run(parsed, stop), stop));
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var files = parsed.GetRequiredValue(_files);
        var model = parsed.GetValue(_model) is [_, ..] paths ? ModelFile.LoadSet(paths) : null;
        var recording = files.FirstOrDefault(Recordings.IsRecording);
        CheckInputs(files, recording, model);

        var shards = ReadShards(parsed);
        var contacts = ReadContacts(parsed, recording is null ? model : null);
        using var influx = OpenInflux(parsed, files[0], stop);
        var result = WithProgress(progress =>
        {
            var replay = new Replay(ReadSpeed(parsed), influx, progress, stop) { Contacts = contacts, Shards = shards };
            if (recording is not null)
            {
                return replay.PlayRecording(recording, model);
            }

            return replay.PlayFiles(files, model!, _fileOptions.Read(parsed), _maxAhead.Duration(parsed));
        });
        contacts?.WarnOfUnclaimed(_terminal);
        ReplayWarnings.Write(result, _terminal);
        ReplayWarnings.ThrowIfNothingAccepted(result.Document.Input, isFromFiles: recording is null);
        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(result.Document);
        }
        else
        {
            ReplayReport.Write(result.Document, _terminal);
        }
    }

    private static void CheckInputs(string[] files, string? recording, ModelSet? model)
    {
        if (recording is not null && files.Length > 1)
        {
            throw new BadInputException($"{recording} is a recording or a folder, which is replayed alone.");
        }

        if (recording is not null || model is not null)
        {
            return;
        }

        // A file that does not exist may be a misspelt recording, which would need no model.
        if (files.FirstOrDefault(path => path != "-" && !ZipMembers.LeadsToFile(path)) is { } missing)
        {
            throw new BadInputException($"{missing}: no such file or folder");
        }

        throw new BadInputException(
            "Files of telemetry or events need --model. 'sparewatch init' drafts one from them."
        );
    }

    /// <param name="model">Null for a recording.</param>
    private ReplayContacts? ReadContacts(ParseResult parsed, ModelSet? model)
    {
        if (parsed.GetValue(_contacts) is not { Length: > 0 } paths)
        {
            return null;
        }

        if (model is null)
        {
            throw new BadInputException("--contacts is for files of telemetry. A recording has its own contacts.");
        }

        var options = _fileOptions.Read(parsed);
        return new ReplayContacts(paths, options, InputFiles.DefaultAssetOf(model, options));
    }

    private ReplayToInflux? OpenInflux(ParseResult parsed, string firstFile, CancellationToken stop)
    {
        // Only the command line sends a replay to InfluxDB, since a service's variables may be set in this shell.
        if (!_influx.IsTyped(parsed))
        {
            return null;
        }

        return new ReplayToInflux(_influx.Read(parsed)!, ReadRunName(parsed, firstFile), _terminal, stop);
    }

    /// <summary>Plays with a progress bar if a person is watching.</summary>
    private ReplayResult WithProgress(Func<Action<double>?, ReplayResult> play)
    {
        if (!_terminal.Interactive)
        {
            return play(null);
        }

        return AnsiConsole
            .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(_terminal.Error) })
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

    private double? ReadSpeed(ParseResult parsed)
    {
        if (parsed.GetValue(_speed) is not { } text)
        {
            return null;
        }

        var number = text.TrimEnd('x');
        var isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var speed);
        if (isNumber && double.IsFinite(speed) && speed >= MinSpeedFactor)
        {
            return speed;
        }

        throw new BadInputException(
            $"--speed must be a number of at least 0.001, but is '{DisplayText.Printable(text)}'."
        );
    }

    private int ReadShards(ParseResult parsed)
    {
        if (parsed.GetValue(_shards) is not { } text)
        {
            return Math.Min(Environment.ProcessorCount, ShardPlace.MaxCount);
        }

        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count);
        if (isNumber && count is >= 1 and <= ShardPlace.MaxCount)
        {
            return count;
        }

        throw new BadInputException(
            $"--shards must be a whole number from 1 to {ShardPlace.MaxCount}, but is '{DisplayText.Printable(text)}'."
        );
    }

    private string ReadRunName(ParseResult parsed, string firstFile)
    {
        var name = parsed.GetValue(_runName) ?? DefaultRunName(firstFile);
        var fault = name == InfluxPoints.LiveRun ? "a replay cannot be named 'live'" : Names.Fault(name);
        if (fault is not null)
        {
            throw new BadInputException($"--run: {fault}.");
        }

        return name;
    }

    private static string DefaultRunName(string file)
    {
        var path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(file));
        return $"replay-{Path.GetFileNameWithoutExtension(path)}";
    }
}
