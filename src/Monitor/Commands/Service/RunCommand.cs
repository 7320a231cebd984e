using System.CommandLine;
using Sparewatch.Core.State;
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
        var model = SharedOptions.Models(
            "A model file, or a folder of them. It can be repeated. A data folder that has models can do without."
        );
        command.Add(model);
        var contacts = new EnvironmentOption(
            command,
            "--contacts",
            "file",
            "A table or an iCalendar file of planned contacts. It is read again whenever it changes."
        );
        var options = new ServiceOptions(command);
        var shards = new EnvironmentOption(
            command,
            "--shards",
            "count",
            "Spread the assets of a new data folder or cluster over this many threads. Default: 1."
        );
        var cluster = new ClusterOptions(command);
        command.SetAction(
            async (parsed, stop) =>
            {
                // The command line handles SIGTERM only once this action has returned its task.
                await Task.Yield();
                var settings = options.Read(parsed);
                settings = settings with
                {
                    Shards = shards.Count(parsed, ShardPlace.MaxCount),
                    Cluster = cluster.Read(parsed, hasBroker: settings.Broker is not null),
                };
                if (ModelPaths(parsed.GetValue(model)) is [_, ..] paths)
                {
                    settings = settings with { Model = ModelFile.LoadSet(paths) };
                }

                var contactFile = contacts.Text(parsed);
                if (contactFile is not null)
                {
                    ContactFileFollower.Check(contactFile, settings.GivenZone);
                }

                await using var host = await MonitorHost.StartAsync(settings, terminal.Error, stop);
                terminal.Out.WriteLine($"Console: {host.Address}");
                terminal.Out.WriteLine($"Broker:  {host.Service.Host.BrokerAddress}");
                await using var follower = contactFile is null
                    ? null
                    : new ContactFileFollower(contactFile, host.Service, terminal);
                await host.RunUntilAsync(stop);
            }
        );
        return command;
    }

    /// <summary>The variable separates several paths as PATH does. One that exists as a whole is not split.</summary>
    private static string[] ModelPaths(string[]? typed)
    {
        if (typed is [_, ..] || EnvironmentOption.Variable("SPAREWATCH_MODEL") is not { } variable)
        {
            return typed ?? [];
        }

        return Path.Exists(variable)
            ? [variable]
            : variable.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
    }
}
