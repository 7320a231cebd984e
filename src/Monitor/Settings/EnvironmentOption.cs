using System.CommandLine;
using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Monitor.Settings;

/// <summary>An option that can also be set as an environment variable.</summary>
/// <remarks>For example, --max-size is SPAREWATCH_MAX_SIZE. The command line wins over the variable.</remarks>
internal sealed class EnvironmentOption
{
    /// <summary>About 200 years. A longer duration could overflow when it is added to a time.</summary>
    private const double MaxDurationDays = 200 * 365;

    private const double MinSizeBytes = 1e6;

    /// <summary>A size must fit a 64-bit integer.</summary>
    private const double MaxSizeBytes = 1e18;

    private static readonly (string Suffix, double Bytes)[] SizeUnits = [("MB", 1e6), ("GB", 1e9), ("TB", 1e12)];

    private readonly Option<string> _option;

    /// <param name="value">What the help calls the option's value.</param>
    public EnvironmentOption(Command command, string name, string value, string description)
    {
        _option = new Option<string>(name) { HelpName = value, Description = description };
        command.Add(_option);
    }

    public string Name => _option.Name;

    private string VariableName => "SPAREWATCH" + Name[1..].Replace('-', '_').ToUpperInvariant();

    /// <summary>Reads an environment variable. An empty one counts as not set.</summary>
    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    /// <summary>Whether the command line itself gives it.</summary>
    public bool IsOnCommandLine(ParseResult parsed) => parsed.GetValue(_option) is not null;

    public string? Text(ParseResult parsed) => parsed.GetValue(_option) ?? Variable(VariableName);

    /// <summary>
    /// Reads a secret from the file that the option names, or else from a variable. A secret is never an argument,
    /// since other users could read that.
    /// </summary>
    public string? Secret(ParseResult parsed, string variable) =>
        Text(parsed) is { } file ? TextFile.Read(file).TrimEnd('\r', '\n') : Variable(variable);

    /// <summary>Reads the name of one of an enum's members, in upper or lower case.</summary>
    public T? Choice<T>(ParseResult parsed)
        where T : struct, Enum
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        var choices = Enum.GetValues<T>();
        foreach (var choice in choices)
        {
            if (DisplayText.Name(choice).Equals(text, StringComparison.OrdinalIgnoreCase))
            {
                return choice;
            }
        }

        throw InvalidValueError($"one of {string.Join(", ", choices.Select(DisplayText.Name))}", text);
    }

    /// <summary>Reads a whole number from 1 up to a limit.</summary>
    public int? Count(ParseResult parsed, int max)
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count);
        return isNumber && count >= 1 && count <= max
            ? count
            : throw InvalidValueError($"a number from 1 to {max}", text);
    }

    public TimeSpan? Duration(ParseResult parsed)
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        if (
            Durations.TryParse(text, out var duration)
            && duration > TimeSpan.Zero
            && duration.TotalDays < MaxDurationDays
        )
        {
            return duration;
        }

        throw InvalidValueError(Durations.Hint, text);
    }

    public long? Bytes(ParseResult parsed)
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        if (ParseBytes(text) is { } bytes && bytes >= MinSizeBytes && bytes < MaxSizeBytes)
        {
            return (long)bytes;
        }

        throw InvalidValueError("at least 1MB, as a number and MB, GB or TB", text);
    }

    /// <summary>Reads an http or https address. An error does not quote it, in case it holds a password.</summary>
    public Uri? Url(ParseResult parsed, string example)
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        var isAbsolute = Uri.TryCreate(text, UriKind.Absolute, out var url);
        if (isAbsolute && url is { Scheme: "http" or "https", UserInfo: "", Query: "" })
        {
            return url;
        }

        throw new BadInputException(
            $"{SourceOf(text)} must be an address such as {example}, with no credentials in it."
        );
    }

    public BadInputException InvalidValueError(string expected, string text) =>
        new($"{SourceOf(text)} must be {expected}, but is '{DisplayText.Printable(text)}'.");

    /// <summary>Names where a value came from. Under systemd, a user has typed no option at all.</summary>
    private string SourceOf(string text) => Variable(VariableName) == text ? $"{VariableName} ({Name})" : Name;

    private static double? ParseBytes(string text)
    {
        foreach (var (suffix, unitBytes) in SizeUnits)
        {
            if (text.EndsWith(suffix, StringComparison.OrdinalIgnoreCase))
            {
                var number = text[..^suffix.Length];
                var isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var count);
                return isNumber ? count * unitBytes : null;
            }
        }

        return null;
    }
}
