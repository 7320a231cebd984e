using System.CommandLine;

namespace Sparewatch.Monitor.Commands;

/// <summary>Shortens the setting up of a command.</summary>
internal static class CommandExtensions
{
    /// <summary>Adds options in the order in which the help lists them.</summary>
    public static void AddOptions(this Command command, params IEnumerable<Option> options)
    {
        foreach (var option in options)
        {
            command.Add(option);
        }
    }

    /// <summary>Sets a synchronous action that Ctrl+C can stop. Only an asynchronous one is given the token.</summary>
    public static void SetCancellableAction(this Command command, Action<ParseResult, CancellationToken> action) =>
        command.SetAction(
            (parsed, stop) =>
            {
                action(parsed, stop);
                return Task.CompletedTask;
            }
        );
}
