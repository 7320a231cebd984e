using System.CommandLine;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands;

/// <summary>Makes the options that send a command's result to files.</summary>
/// <remarks>A path that cannot be written is refused before the work starts.</remarks>
internal static class ReportOptions
{
    public static Option<string> Chart(string description = "Write a chart to this SVG file.") =>
        Output("--chart", description, ".svg");

    public static Option<string> Csv(string description = "Write the table to this CSV file.") =>
        Output("--csv", description);

    public static Option<string> Output(string name, string description, string? extension = null)
    {
        var option = SharedOptions.Text(name, "file", description);
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var path }] && Fault(path, extension) is { } cause)
            {
                result.AddError($"{name} '{DisplayText.Printable(path)}': {cause}.");
            }
        });
        return option;
    }

    private static string? Fault(string path, string? extension)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path))
        {
            return "this must name a file";
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            return "its folder does not exist";
        }

        if (extension is not null && !path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
        {
            return $"the name must end in {extension}";
        }

        return null;
    }
}
