using System.CommandLine;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>restore</c>: makes a new data folder from a backup.</summary>
internal sealed class RestoreCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Argument<string> _backup = new("backup") { Description = "A file made by backup." };
    private readonly DataFolderOption _folder;

    public RestoreCommand(Terminal terminal)
        : base("restore", "Check a backup, and make a new data folder of it.")
    {
        _terminal = terminal;
        Add(_backup);
        _folder = new DataFolderOption(this);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var folder = _folder.Read(parsed);
        Backups.Restore(parsed.GetRequiredValue(_backup), folder);
        _terminal.Out.WriteLine($"{folder} is restored. Start the service with: sparewatch run --data {folder}");
    }
}
