using System.CommandLine;
using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>Numeric options that read alike in every culture, and whose errors say what is allowed.</summary>
internal static class NumberOptions
{
    public static Option<int?> Count(string name, string description, int most, bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = "n",
            Required = required,
            CustomParser = result =>
            {
                var text = result.Tokens[0].Value;
                if (
                    !int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var count)
                    || count < 1
                    || count > most
                )
                {
                    result.AddError(
                        $"{name} must be a whole number from 1 to {DisplayText.Number(most)}, but is '{DisplayText.Printable(text)}'."
                    );
                }

                return count;
            },
        };

    /// <summary>From 0 to 1, or a percentage.</summary>
    public static Option<double?> Share(string name, string description, bool required = true) =>
        new(name)
        {
            Description = description,
            HelpName = "0..1",
            Required = required,
            CustomParser = result =>
            {
                var text = result.Tokens[0].Value;
                var number = text.EndsWith('%') ? text[..^1] + "e-2" : text;
                if (
                    !double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var share)
                    || share is not (>= 0 and <= 1)
                )
                {
                    result.AddError(
                        $"{name} must be from 0 to 1, such as 0.95 or 95%, but is '{DisplayText.Printable(text)}'."
                    );
                }

                return share;
            },
        };
}
