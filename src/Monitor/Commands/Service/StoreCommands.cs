using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>The commands that copy from and to a data folder. Those that only read it work while the service runs.</summary>
internal static class StoreCommands
{
    public static Command Export(Terminal terminal)
    {
        var target = Target("The recording to write.");
        var json = Options.Json();
        Option<string> from = Moment("--from", "Start with what arrived at this UTC time."),
            to = Moment("--to", "End with what arrived at this UTC time.");
        var command = new Command(
            "export",
            "Write a range of the journal, with its model and starting state, as one recording."
        )
        {
            target,
            from,
            to,
            json,
        };
        var data = Data(command);
        command.SetAction(
            (parsed, stop) =>
            {
                var start = ArgumentParser.Time("--from", parsed.GetValue(from));
                var end = ArgumentParser.Time("--to", parsed.GetValue(to));
                var path =
                    start > end
                        ? throw new BadInputException("--from lies after --to.")
                        : parsed.GetRequiredValue(target);
                using var journal = Recordings.Open(data.Text(parsed) ?? ServiceSettings.DefaultFolder, start);
                var written = AtomicFile.Write(
                    path,
                    draft =>
                    {
                        using var file = File.Create(draft);
                        var range = RecordingFile.Write(journal, start, end, file, stop);

                        if (range.From is null)
                        {
                            throw new BadInputException($"{journal.Name} holds nothing that arrived in that range.");
                        }

                        return range;
                    },
                    hasSignature: true
                );
                var bytes = new FileInfo(path).Length;
                if (parsed.GetValue(json))
                {
                    terminal.WriteJson(
                        new
                        {
                            Samples = written.Samples,
                            From = written.From,
                            To = written.To,
                            Bytes = bytes,
                        }
                    );
                }
                else
                {
                    terminal.Out.WriteLine(
                        $"{path}: {DisplayText.Count(written.Samples, "sample")} from {DisplayText.Time(written.From!.Value)} to {DisplayText.Time(written.To!.Value)}, in {DisplayText.Count(bytes, "byte")}."
                    );
                }

                return Task.CompletedTask;
            }
        );
        return command;
    }

    public static Command Backup(Terminal terminal)
    {
        var target = Target("The backup file to write.");
        var command = new Command("backup", "Copy a data folder, also while the service runs, into one file.")
        {
            target,
        };
        var data = Data(command);
        command.SetAction(parsed =>
        {
            var folder = data.Text(parsed) ?? ServiceSettings.DefaultFolder;
            var path = parsed.GetRequiredValue(target);
            Backups.Write(folder, path);
            terminal.Out.WriteLine(
                $"{path}: a backup of {folder}, in {DisplayText.Count(new FileInfo(path).Length, "byte")}."
            );
        });
        return command;
    }

    public static Command Restore(Terminal terminal)
    {
        var source = new Argument<string>("backup") { Description = "A file made by backup." };
        var command = new Command("restore", "Check a backup, and make a new data folder of it.") { source };
        var data = Data(command);
        command.SetAction(parsed =>
        {
            var folder = data.Text(parsed) ?? ServiceSettings.DefaultFolder;
            Backups.Restore(parsed.GetRequiredValue(source), folder);
            terminal.Out.WriteLine($"{folder} is restored. Start the service with: sparewatch run --data {folder}");
        });
        return command;
    }

    private static EnvironmentOption Data(Command command) =>
        new(command, "--data", "folder", $"The data folder. Default: {ServiceSettings.DefaultFolder}.");

    private static Option<string> Target(string description) =>
        new("--out")
        {
            Description = description,
            HelpName = "file",
            Required = true,
        };

    private static Option<string> Moment(string name, string description) =>
        new(name) { Description = description, HelpName = "time" };
}
