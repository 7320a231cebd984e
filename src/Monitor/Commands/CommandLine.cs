using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Commands.Access;
using Sparewatch.Monitor.Commands.Flows;
using Sparewatch.Monitor.Commands.Forecasts;
using Sparewatch.Monitor.Commands.Inputs;
using Sparewatch.Monitor.Commands.Service;
using Sparewatch.Monitor.Commands.Simulation;
using Sparewatch.Monitor.Commands.Structures;

namespace Sparewatch.Monitor.Commands;

/// <summary>The <c>sparewatch</c> command: exit 0 on success, 2 on bad input or usage, 1 otherwise.</summary>
internal static class CommandLine
{
    public const int BadInput = 2;

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken stop = default)
    {
        var root = new RootCommand(
            "Predicts when to switch hardware to its reserve, and what that does to the mission."
        );

        // Scripts call this one many times over, and building every other command's options would be a tenth of a small tree's time.
        var commands = args is ["reliability", ..] ? StructureCommands.Create(terminal) : All(terminal);
        Array.ForEach(commands, root.Add);

        var parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        if (
            UsageValidator.In(parsed).Concat(parsed.Errors.Select(error => error.Message)).ToList() is
            { Count: > 0 } errors
        )
        {
            terminal.Error.WriteLine(string.Join('\n', errors.Select(error => $"error: {error}")));
            terminal.Error.WriteLine("Add --help to see the usage.");
            return BadInput;
        }

        try
        {
            var configuration = new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = TimeSpan.FromSeconds(30),
            };
            return await parsed.InvokeAsync(configuration, stop);
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("Stopped before the end.");
            return 1;
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            terminal.Error.WriteLine(string.Join('\n', error.Message.Split('\n').Select(line => $"error: {line}")));
            return error is BadInputException or FileNotFoundException or DirectoryNotFoundException ? BadInput : 1;
        }
        catch (Exception error)
        {
            terminal.Error.WriteLine($"error: a fault in Sparewatch itself; please report it.\n{error}");
            return 1;
        }
    }

    private static Command[] All(Terminal terminal) =>
        [
            .. SimulationCommands.Create(terminal),
            RunCommand.Create(terminal),
            ReplayCommand.Create(terminal),
            CheckCommand.Create(terminal),
            StoreCommands.Export(terminal),
            StoreCommands.Backup(terminal),
            StoreCommands.Restore(terminal),
            AccountCommand.Create(terminal),
            .. InputCommands.Create(terminal),
            .. ForecastCommands.Create(terminal),
            .. StructureCommands.Create(terminal),
            .. FlowCommands.Create(terminal),
        ];
}
