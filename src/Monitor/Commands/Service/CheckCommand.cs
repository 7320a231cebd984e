using System.CommandLine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>check</c>: reads a model, and reports its errors or its size.</summary>
internal sealed class CheckCommand : Command
{
    /// <summary>A list of blocks is cut to this length, so that a warning stays a few lines.</summary>
    private const int MaxBlockListCharacters = 300;

    private readonly Terminal _terminal;
    private readonly Argument<string> _file = new("model") { Description = "The model file." };
    private readonly Option<bool> _json = SharedOptions.Json();

    public CheckCommand(Terminal terminal)
        : base("check", "Check a model, and list every error with its line.")
    {
        _terminal = terminal;
        Add(_file);
        Add(_json);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var path = parsed.GetRequiredValue(_file);

        // Compiling the model finds the errors that reading it does not.
        var model = new CompiledModel(ModelFile.Load(path)).Model;
        WarnOfBlocksOutsideStructure(model);

        var blocks = model.Blocks.Count;
        var parameters = model.Parameters.Count();
        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(
                new
                {
                    Name = model.Name,
                    Blocks = blocks,
                    Parameters = parameters,
                }
            );
            return;
        }

        _terminal.Out.WriteLine(
            $"{path}: {model.Name} is valid, "
                + $"with {DisplayText.Count(blocks, "block")} and {DisplayText.Count(parameters, "parameter")}."
        );
    }

    private void WarnOfBlocksOutsideStructure(AssetModel model)
    {
        var inStructure = model.Structure.InPostOrder().OfType<BlockWorks>().Select(part => part.Block);
        var outside = model.Blocks.Select(block => block.Id).Except(inStructure).ToList();
        if (outside.Count > 0)
        {
            var list = DisplayText.Printable(string.Join(", ", outside), MaxBlockListCharacters);
            _terminal.Warn($"not in the structure, and so no part of the system's probabilities: {list}");
        }
    }
}
