using System.CommandLine;
using System.CommandLine.Parsing;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands;

/// <summary>Mistakes in any command line that the parser lets through.</summary>
internal static class UsageValidator
{
    private static readonly string[] Outputs = ["--out", "--csv", "--chart", "--export"];

    public static IEnumerable<string> In(ParseResult parsed) =>
        UnknownOptions(parsed.CommandResult).Concat(InputsOverwritten(parsed.CommandResult));

    /// <summary>A command that takes any number of files would take these for more of them.</summary>
    private static IEnumerable<string> UnknownOptions(CommandResult command) =>
        command
            .Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens.Select(token => token.Value))
            .Where(word => word.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(word))
            .Select(word =>
                $"unknown option '{DisplayText.Printable(word)}'{Spelling.Suggestion(word, command.Command.Options.Select(option => option.Name))}"
            );

    private static IEnumerable<string> InputsOverwritten(CommandResult command)
    {
        var files = command
            .Children.SelectMany(given =>
                given
                    .Tokens.Where(token => File.Exists(token.Value))
                    .Select(token => ((given as OptionResult)?.Option.Name, token.Value, Real: RealPath(token.Value)))
            )
            .ToList();

        // Learning adds to the model that it reads.
        var inputs = files
            .Where(file => !Outputs.Contains(file.Name) && (command.Command.Name, file.Name) != ("learn", "--model"))
            .Select(file => file.Real)
            .ToHashSet();
        return files
            .Where(file => Outputs.Contains(file.Name) && inputs.Contains(file.Real))
            .Select(file => $"{file.Name} '{DisplayText.Printable(file.Value)}' is also an input, which would be lost");
    }

    private static string RealPath(string file) =>
        File.ResolveLinkTarget(Path.GetFullPath(file), returnFinalTarget: true)?.FullName ?? Path.GetFullPath(file);
}
