using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>The options that name an InfluxDB.</summary>
internal sealed class InfluxOptions(Command command)
{
    private const string TokenVariable = "SPAREWATCH_INFLUX_TOKEN";

    private readonly EnvironmentOption _url = new(
        command,
        "--influx",
        "url",
        "Also write to this InfluxDB, version 1, 2 or 3."
    );
    private readonly EnvironmentOption _bucket = new(
        command,
        "--bucket",
        "name",
        "Its bucket, or for versions 1 and 3 its database. Default: sparewatch."
    );
    private readonly EnvironmentOption _org = new(command, "--influx-org", "name", "Its organisation, for version 2.");
    private readonly EnvironmentOption _tokenFile = new(
        command,
        "--influx-token-file",
        "file",
        $"Holds its token, or for version 1 user:password. Or set {TokenVariable}."
    );

    public bool IsTyped(ParseResult parsed) => _url.IsOnCommandLine(parsed);

    /// <returns>Null when none is named.</returns>
    public InfluxSettings? Read(ParseResult parsed)
    {
        if (_url.Url(parsed, "http://127.0.0.1:8086") is { } url)
        {
            return new InfluxSettings(
                url,
                _bucket.Text(parsed) ?? "sparewatch",
                _org.Text(parsed),
                _tokenFile.Secret(parsed, TokenVariable)
            );
        }

        EnvironmentOption[] dependents = [_bucket, _org, _tokenFile];
        if (Array.Find(dependents, option => option.IsOnCommandLine(parsed)) is { } stray)
        {
            throw new BadInputException($"{stray.Name} needs --influx.");
        }

        return null;
    }
}
