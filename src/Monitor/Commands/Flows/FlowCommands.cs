using System.CommandLine;

namespace Sparewatch.Monitor.Commands.Flows;

internal static class FlowCommands
{
    public static Command[] Create(Terminal terminal) =>
        [
            BatchesCommand.Create(terminal),
            RecoveryCommand.Create(terminal),
            new Command("plan", "How many to build and test, and where the money goes.")
            {
                FleetCommand.Create(terminal),
                ConfirmCommand.Create(terminal),
                ProgrammeCommand.Create(terminal),
                AllocateCommand.Create(terminal),
            },
        ];
}
