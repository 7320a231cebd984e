using System.CommandLine;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>sparewatch run</c>: runs the live service until it is stopped.</summary>
internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "run",
            "Monitor live input. Each option can also be a variable: --max-size is SPAREWATCH_MAX_SIZE."
        );
        var model = new EnvironmentOption(
            command,
            "--model",
            "file",
            "The model. A data folder that has one can do without."
        );
        var options = new ServiceOptions(command);
        command.SetAction(
            async (parsed, stop) =>
            {
                // The command line handles SIGTERM only once this action has returned its task.
                await Task.Yield();
                var settings = options.Read(parsed);
                if (model.Text(parsed) is { } file)
                {
                    settings = settings with { Model = ModelFile.Load(file) };
                }

                await using var host = await MonitorHost.StartAsync(settings, terminal.Error, stop);
                terminal.Out.WriteLine($"Console: {host.Address}");
                terminal.Out.WriteLine($"Broker:  {host.Service.Link.Address}");
                await host.RunUntilAsync(stop);
            }
        );
        return command;
    }
}
