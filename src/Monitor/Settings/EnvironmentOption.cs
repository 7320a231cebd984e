using System.CommandLine;
using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Monitor.Settings;

/// <summary>An option that can also be set as a variable: --max-size is SPAREWATCH_MAX_SIZE. The command line wins.</summary>
internal sealed class EnvironmentOption
{
    private readonly Option<string> _option;

    public EnvironmentOption(Command command, string name, string value, string description) =>
        command.Add(_option = new Option<string>(name) { HelpName = value, Description = description });

    public string Name => _option.Name;

    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    /// <summary>Whether the command line itself gives it.</summary>
    public bool IsTyped(ParseResult parsed) => parsed.GetValue(_option) is not null;

    public string? Text(ParseResult parsed) =>
        parsed.GetValue(_option) ?? Variable("SPAREWATCH" + Name[1..].Replace('-', '_').ToUpperInvariant());

    /// <summary>The content of the file that it names, or else a variable. A secret is never an argument, which others could read.</summary>
    public string? Secret(ParseResult parsed, string variable) =>
        Text(parsed) is { } file ? TextFile.Read(file).TrimEnd('\r', '\n') : Variable(variable);

    public TimeSpan? Duration(ParseResult parsed)
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        if (Durations.TryParse(text, out var duration) && duration > TimeSpan.Zero && duration.TotalDays < 200 * 365)
        {
            return duration;
        }

        throw Wrong(Durations.Hint, text);
    }

    public long? Bytes(ParseResult parsed)
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        var unit =
            text.Length < 3
                ? 0
                : text[^2..].ToUpperInvariant() switch
                {
                    "MB" => 1e6,
                    "GB" => 1e9,
                    "TB" => 1e12,
                    _ => 0,
                };

        if (
            unit > 0
            && double.TryParse(text[..^2], NumberStyles.Float, CultureInfo.InvariantCulture, out var count)
            && count * unit is >= 1e6 and < 1e18
        )
        {
            return (long)(count * unit);
        }

        throw Wrong("at least 1MB, as a number and MB, GB or TB", text);
    }

    /// <summary>An http or https address. It is not repeated in an error, in case it holds a password.</summary>
    public Uri? Url(ParseResult parsed, string example)
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        if (
            Uri.TryCreate(text, UriKind.Absolute, out var url)
            && url is { Scheme: "http" or "https", UserInfo: "", Query: "" }
        )
        {
            return url;
        }

        throw new BadInputException($"{Name} must be an address such as {example}, with no credentials in it.");
    }

    public BadInputException Wrong(string expected, string text) =>
        new($"{Name} must be {expected}, but is '{DisplayText.Printable(text)}'.");
}
