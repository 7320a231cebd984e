using System.CommandLine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Commands.Service;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("model") { Description = "The model file." };
        var json = Options.Json();
        var command = new Command("check", "Check a model, and list every error with its line.") { file, json };
        command.SetAction(parsed =>
        {
            var path = parsed.GetRequiredValue(file);
            var model = new CompiledModel(ModelFile.Load(path)).Model;
            var blocks = model.Blocks.Count;
            var parameters = model.Parameters.Count();
            var needed = model.Structure.MembersFirst().OfType<BlockWorks>().Select(part => part.Block);
            if (model.Blocks.Select(block => block.Id).Except(needed).ToList() is { Count: > 0 } apart)
            {
                terminal.Warn(
                    $"not in the structure, and so no part of the system's probabilities: {DisplayText.Printable(string.Join(", ", apart), 300)}"
                );
            }

            if (parsed.GetValue(json))
            {
                terminal.WriteJson(
                    new
                    {
                        Name = model.Name,
                        Blocks = blocks,
                        Parameters = parameters,
                    }
                );
                return;
            }

            terminal.Out.WriteLine(
                $"{path}: {model.Name} is valid, with {DisplayText.Count(blocks, "block")} and {DisplayText.Count(parameters, "parameter")}."
            );
        });
        return command;
    }
}
