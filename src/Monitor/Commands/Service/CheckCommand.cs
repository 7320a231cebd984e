using System.CommandLine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>check</c>: reads models, and reports their errors or their sizes.</summary>
internal sealed class CheckCommand : Command
{
    /// <summary>A list of blocks is cut to this length, so that a warning stays a few lines.</summary>
    private const int MaxBlockListCharacters = 300;

    private readonly Terminal _terminal;
    private readonly Argument<string[]> _files = new("model")
    {
        Description = "The model file; or the files or the folder of models that are to run together.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<bool> _json = SharedOptions.Json();

    public CheckCommand(Terminal terminal)
        : base("check", "Check a model, and list every error with its line.")
    {
        _terminal = terminal;
        Add(_files);
        Add(_json);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var paths = parsed.GetRequiredValue(_files);
        var files = ModelFile.LoadEach(paths);

        // Compiling the models finds the errors that reading them does not.
        var models = new CompiledModelSet(new ModelSet(files.Select(file => file.Model))).Models;
        foreach (var overlap in ModelConflicts.PartialOverlaps(models.All))
        {
            _terminal.Warn(overlap);
        }

        foreach (var (path, model) in files)
        {
            WarnOfBlocksOutsideStructure(model, files.Count > 1 ? $"{path}: " : "");
        }

        if (!parsed.GetValue(_json))
        {
            files.ForEach(file => _terminal.Out.WriteLine($"{file.Path}: {Describe(file.Model)}"));
        }
        else if (paths is [var only] && !Directory.Exists(only))
        {
            _terminal.WriteJson(SizeOf(files[0].Model));
        }
        else
        {
            _terminal.WriteJson(new { Models = files.ConvertAll(file => SizeOf(file.Model)) });
        }
    }

    private static object SizeOf(AssetModel model) =>
        new
        {
            model.Name,
            Blocks = model.Blocks.Count,
            Parameters = model.Parameters.Count(),
        };

    private static string Describe(AssetModel model) =>
        $"{model.Name} is valid, with {DisplayText.Count(model.Blocks.Count, "block")} "
        + $"and {DisplayText.Count(model.Parameters.Count(), "parameter")}.";

    private void WarnOfBlocksOutsideStructure(AssetModel model, string place)
    {
        var inStructure = model.Structure.InPostOrder().OfType<BlockWorks>().Select(part => part.Block);
        var outside = model.Blocks.Select(block => block.Id).Except(inStructure).ToList();
        if (outside.Count > 0)
        {
            var list = DisplayText.Printable(string.Join(", ", outside), MaxBlockListCharacters);
            _terminal.Warn($"{place}not in the structure, and so no part of the system's probabilities: {list}");
        }
    }
}
