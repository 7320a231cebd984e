using System.CommandLine;
using System.CommandLine.Parsing;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands;

/// <summary>Finds the mistakes in a command line that the parser lets through.</summary>
internal static class UsageValidator
{
    private static readonly string[] OutputOptions = ["--out", "--csv", "--chart", "--export"];

    public static IEnumerable<string> FindErrors(ParseResult parsed) =>
        UnknownOptions(parsed.CommandResult).Concat(InputsOverwritten(parsed.CommandResult));

    /// <summary>A command that takes any number of files would take a misspelt option for one more file.</summary>
    private static IEnumerable<string> UnknownOptions(CommandResult command)
    {
        var known = command.Command.Options.Select(option => option.Name);
        var arguments = command.Children.OfType<ArgumentResult>();
        foreach (var word in arguments.SelectMany(argument => argument.Tokens).Select(token => token.Value))
        {
            if (word.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(word))
            {
                yield return $"unknown option '{DisplayText.Printable(word)}'{Spelling.Suggestion(word, known)}";
            }
        }
    }

    private static IEnumerable<string> InputsOverwritten(CommandResult command)
    {
        var files = command.Children.SelectMany(ExistingFilesIn).ToList();
        var inputs = files.Where(file => IsProtectedInput(command, file)).Select(file => file.RealPath).ToHashSet();
        return files
            .Where(file => file.IsOutput && inputs.Contains(file.RealPath))
            .Select(file =>
                $"{file.Option} '{DisplayText.Printable(file.Path)}' is also an input, which would be lost"
            );
    }

    private static IEnumerable<NamedFile> ExistingFilesIn(SymbolResult result)
    {
        var option = (result as OptionResult)?.Option.Name;
        var paths = result.Tokens.Select(token => token.Value).Where(File.Exists);
        return paths.Select(path => new NamedFile(option, path, ResolveLinks(path)));
    }

    private static bool IsProtectedInput(CommandResult command, NamedFile file)
    {
        // Learning adds to the model that it reads, so it may write over it.
        var isLearnedModel = command.Command.Name == "learn" && file.Option == "--model";
        return !file.IsOutput && !isLearnedModel;
    }

    private static string ResolveLinks(string file) =>
        File.ResolveLinkTarget(Path.GetFullPath(file), returnFinalTarget: true)?.FullName ?? Path.GetFullPath(file);

    /// <summary>An existing file that the command line names.</summary>
    /// <param name="Option">Null for an argument.</param>
    private sealed record NamedFile(string? Option, string Path, string RealPath)
    {
        public bool IsOutput => OutputOptions.Contains(Option);
    }
}
