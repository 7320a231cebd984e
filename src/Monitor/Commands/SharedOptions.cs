using System.CommandLine;
using System.CommandLine.Parsing;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands;

/// <summary>Makes the kinds of option that several commands share.</summary>
internal static class SharedOptions
{
    public static Option<bool> Json() => new("--json") { Description = "Print one JSON document instead of a table." };

    public static Option<string> Model(bool required = true) => Text("--model", "file", "The model file.", required);

    /// <summary>The <c>--model</c> of a command that takes several. <c>ModelFile.LoadSet</c> reads them.</summary>
    public static Option<string[]> Models(
        string description = "A model file, or a folder of them. It can be repeated."
    ) => new("--model") { Description = description, HelpName = "file" };

    /// <param name="valueName">What the help calls the option's value.</param>
    public static Option<string> Text(string name, string valueName, string description, bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = valueName,
            Required = required,
        };

    public static Option<TimeSpan?> Duration(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "duration",
            CustomParser = result => ParseDuration(name, result),
        };

    private static TimeSpan ParseDuration(string name, ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        if (!Durations.TryParse(text, out var duration) || duration < TimeSpan.Zero)
        {
            var shown = DisplayText.Printable(text);
            result.AddError($"{name} must be {Durations.Hint}, and not negative, but is '{shown}'.");
        }

        return duration;
    }
}
