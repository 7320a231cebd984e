using System.CommandLine;

namespace Sparewatch.Monitor.Commands.Forecasts;

internal static class ForecastCommands
{
    public static Command[] Create(Terminal terminal) =>
        [LearnCommand.Create(terminal), BacktestCommand.Create(terminal)];

    public static Option<bool> RunToFailure() =>
        new("--run-to-failure")
        {
            Description = "Every unit in the files failed at its last sample. Channels then need no limits.",
        };
}
