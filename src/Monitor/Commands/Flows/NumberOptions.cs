using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>Makes numeric options that read alike in every culture, and whose errors say what is allowed.</summary>
internal static class NumberOptions
{
    /// <summary>An option for a whole number from 1 to a maximum.</summary>
    public static Option<int?> Count(string name, string description, int max, bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = "n",
            Required = required,
            CustomParser = result => ParseCount(name, max, result),
        };

    /// <summary>An option for a number from 0 to 1, or a percentage.</summary>
    public static Option<double?> Share(string name, string description, bool required = true) =>
        new(name)
        {
            Description = description,
            HelpName = "0..1",
            Required = required,
            CustomParser = result => ParseShare(name, result),
        };

    private static int ParseCount(string name, int max, ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        var isNumber = int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var count);
        if (!isNumber || count < 1 || count > max)
        {
            var shown = DisplayText.Printable(text);
            result.AddError($"{name} must be a whole number from 1 to {DisplayText.Number(max)}, but is '{shown}'.");
        }

        return count;
    }

    private static double ParseShare(string name, ArgumentResult result)
    {
        var text = result.Tokens[0].Value;

        // An exponent makes 99.7% exactly the same double as 0.997, which a division by 100 might not.
        var number = text.EndsWith('%') ? text[..^1] + "e-2" : text;
        var isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var share);
        var isInRange = share is >= 0 and <= 1;
        if (!isNumber || !isInRange)
        {
            var shown = DisplayText.Printable(text);
            result.AddError($"{name} must be from 0 to 1, such as 0.95 or 95%, but is '{shown}'.");
        }

        return share;
    }
}
