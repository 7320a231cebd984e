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

/// <summary>Parses the <c>sparewatch</c> command line, runs the command, and turns errors into exit codes.</summary>
internal static class CommandLine
{
    /// <summary>The exit code for bad input or usage.</summary>
    public const int BadInput = 2;

    /// <summary>The exit code for any other failure.</summary>
    private const int Failure = 1;

    /// <summary>How long a command has to finish after Ctrl+C or SIGTERM.</summary>
    private static readonly TimeSpan TerminationTimeout = TimeSpan.FromSeconds(30);

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken stop = default)
    {
        var parsed = Parse(args, terminal);
        List<string> errors = [.. UsageValidator.FindErrors(parsed), .. parsed.Errors.Select(error => error.Message)];
        if (errors.Count > 0)
        {
            WriteErrors(errors, terminal);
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
                ProcessTerminationTimeout = TerminationTimeout,
            };
            return await parsed.InvokeAsync(configuration, stop);
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("Stopped before the end.");
            return Failure;
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            WriteErrors(error.Message.Split('\n'), terminal);
            var isBadInput = error is BadInputException or FileNotFoundException or DirectoryNotFoundException;
            return isBadInput ? BadInput : Failure;
        }
        catch (Exception error)
        {
            terminal.Error.WriteLine($"error: a fault in Sparewatch itself; please report it.\n{error}");
            return Failure;
        }
    }

    private static ParseResult Parse(string[] args, Terminal terminal)
    {
        var root = new RootCommand(
            "Predicts when to switch hardware to its reserve, and what that does to the mission."
        );

        // Scripts call 'reliability' many times over, and building all the other commands would take a tenth of the
        // time of a small tree.
        var commands = args is ["reliability", ..] ? StructureCommands(terminal) : AllCommands(terminal);
        foreach (var command in commands)
        {
            root.Add(command);
        }

        string[] words = args.Length == 0 ? ["--help"] : args;
        return root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
    }

    private static void WriteErrors(IEnumerable<string> errors, Terminal terminal) =>
        terminal.Error.WriteLine(string.Join('\n', errors.Select(error => $"error: {error}")));

    /// <summary>The commands, in the order in which the help lists them.</summary>
    private static Command[] AllCommands(Terminal terminal) =>
        [
            new DemoCommand(terminal),
            new SimulateCommand(terminal),
            RunCommand.Create(terminal),
            new ReplayCommand(terminal),
            new CheckCommand(terminal),
            new SchemaCommand(terminal),
            new ReportCommand(terminal),
            new ImportCommand(terminal),
            new ExportCommand(terminal),
            new BackupCommand(terminal),
            new RestoreCommand(terminal),
            new SplitCommand(terminal),
            new AccountCommand(terminal),
            new InitCommand(terminal),
            new LearnCommand(terminal),
            new BacktestCommand(terminal),
            .. StructureCommands(terminal),
            new BatchesCommand(terminal),
            new RecoveryCommand(terminal),
            new Command("plan", "How many to build and test, and where the money goes.")
            {
                new FleetCommand(terminal),
                new ConfirmCommand(terminal),
                new ProgrammeCommand(terminal),
                new AllocateCommand(terminal),
            },
        ];

    /// <summary>The commands that study a model with no telemetry.</summary>
    private static Command[] StructureCommands(Terminal terminal) =>
        [new ReliabilityCommand(terminal), new SurvivabilityCommand(terminal), new LifetimeCommand(terminal)];
}
