using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>backup</c>: copies a data folder into one file, even while the service runs.</summary>
internal sealed class BackupCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Option<string> _out = SharedOptions.Text(
        "--out",
        "file",
        "The backup file to write.",
        required: true
    );
    private readonly DataFolderOption _folder;

    public BackupCommand(Terminal terminal)
        : base("backup", "Copy a data folder, also while the service runs, into one file.")
    {
        _terminal = terminal;
        Add(_out);
        _folder = new DataFolderOption(this);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var folder = _folder.Read(parsed);
        var path = parsed.GetRequiredValue(_out);
        Backups.Write(folder, path);
        var size = DisplayText.Count(new FileInfo(path).Length, "byte");
        _terminal.Out.WriteLine($"{path}: a backup of {folder}, in {size}.");
    }
}
