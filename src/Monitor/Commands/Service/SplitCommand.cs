using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Splitting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>split</c>: makes a new data folder with another number of shards.</summary>
internal sealed class SplitCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Option<string> _out = SharedOptions.Text(
        "--out",
        "folder",
        "The new data folder.",
        required: true
    );
    private readonly DataFolderOption _folder;
    private readonly EnvironmentOption _shards;

    public SplitCommand(Terminal terminal)
        : base("split", "Copy a data folder into a new one with another number of shards.")
    {
        _terminal = terminal;
        _folder = new DataFolderOption(this);
        _shards = new EnvironmentOption(this, "--shards", "count", "The number of shards of the new folder.");
        Add(_out);
        SetAction((parsed, stop) => Task.Run(() => Run(parsed, stop), stop));
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var folder = _folder.Read(parsed);
        var newFolder = parsed.GetRequiredValue(_out);
        var count = _shards.Count(parsed, ShardPlace.MaxCount)
            ?? throw new BadInputException("Give the new folder's number of shards with --shards.");
        var assetCounts = FolderSplitter.Split(folder, count, newFolder, stop);
        var spread = count > 1 ? $" ({string.Join(", ", assetCounts)})" : "";
        _terminal.Out.WriteLine(
            $"{newFolder} holds {DisplayText.Count(assetCounts.Sum(), "asset")} in "
                + $"{DisplayText.Count(count, "shard")}{spread}. {folder} is unchanged; do not run both."
        );
        _terminal.Out.WriteLine($"Start the service with: sparewatch run --data {newFolder}");
    }
}
