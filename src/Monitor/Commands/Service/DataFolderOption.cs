using System.CommandLine;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>The --data option of the commands that copy from or to a data folder.</summary>
internal sealed class DataFolderOption(Command command)
{
    private readonly EnvironmentOption _option = new(
        command,
        "--data",
        "folder",
        $"The data folder. Default: {ServiceSettings.DefaultFolder}."
    );

    public string Read(ParseResult parsed) => _option.Text(parsed) ?? ServiceSettings.DefaultFolder;
}
