using System.CommandLine;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands;

/// <summary>Options that several commands share.</summary>
internal static class Options
{
    public static Option<bool> Json() => new("--json") { Description = "Print one JSON document instead of a table." };

    public static Option<string> Model(bool required = true) =>
        new("--model")
        {
            Description = "The model file.",
            HelpName = "file",
            Required = required,
        };

    public static Option<TimeSpan?> Duration(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "duration",
            CustomParser = result =>
            {
                var text = result.Tokens[0].Value;
                if (!Durations.TryParse(text, out var duration) || duration < TimeSpan.Zero)
                {
                    result.AddError(
                        $"{name} must be {Durations.Hint}, and not negative, but is '{DisplayText.Printable(text)}'."
                    );
                }

                return duration;
            },
        };
}
