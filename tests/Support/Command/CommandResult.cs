using System.Text.Json;
using Sparewatch.Monitor.Commands;

namespace Sparewatch.Tests;

/// <summary>Runs <c>sparewatch</c> inside the test's process.</summary>
internal sealed record CommandResult(int Exit, string Out, string Error)
{
    public JsonElement Json
    {
        get
        {
            Assert.True(Exit == 0, $"exit {Exit}: {Error}");
            return JsonSerializer.Deserialize<JsonElement>(Out);
        }
    }

    public static async Task<CommandResult> RunAsync(params string[] args)
    {
        using StringWriter output = new(),
            error = new();
        var exit = await CommandLine.RunAsync(args, new Terminal(output, error));
        return new CommandResult(exit, output.ToString(), error.ToString());
    }
}
