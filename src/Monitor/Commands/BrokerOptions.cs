using System.CommandLine;
using System.Security.Cryptography;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands;

/// <summary>The options that name an external broker. Each can also be a variable: --broker-user is SPAREWATCH_BROKER_USER.</summary>
/// <param name="purpose">The description of --broker.</param>
internal sealed class BrokerOptions(Command command, string purpose)
{
    private const string PasswordVariable = "SPAREWATCH_BROKER_PASSWORD";

    private readonly EnvironmentOption _url = new(command, "--broker", "mqtt[s]://host:port", purpose);
    private readonly EnvironmentOption _user = new(command, "--broker-user", "name", "The user name at the broker.");
    private readonly EnvironmentOption _passwordFile = new(
        command,
        "--broker-password-file",
        "file",
        $"Holds the user's password. Or set {PasswordVariable}."
    );
    private readonly EnvironmentOption _authorities = new(
        command,
        "--broker-ca",
        "file",
        "PEM certificates to trust instead of the system's, for mqtts://."
    );
    private readonly EnvironmentOption _certificate = new(
        command,
        "--broker-certificate",
        "file",
        "A PEM client certificate, for mqtts://."
    );
    private readonly EnvironmentOption _key = new(
        command,
        "--broker-key",
        "file",
        "The client certificate's PEM key, if it is not in the same file."
    );
    private readonly EnvironmentOption _clientId = new(
        command,
        "--broker-client-id",
        "id",
        "The MQTT client id; no other client may share it."
    );
    private readonly EnvironmentOption _version = new(
        command,
        "--broker-version",
        "5|3.1.1",
        "The MQTT version. Default: 5."
    );

    /// <summary>The settings, or null when no broker is named.</summary>
    /// <param name="lastingClientId">The default id of a persistent session. Without it, the session ends with the command.</param>
    public BrokerSettings? Read(ParseResult parsed, string? lastingClientId = null)
    {
        if (_url.Text(parsed) is not { } address)
        {
            var stray = new[]
            {
                _user,
                _passwordFile,
                _authorities,
                _certificate,
                _key,
                _clientId,
                _version,
            }.FirstOrDefault(option => option.IsTyped(parsed));

            if (stray is null)
            {
                return null;
            }

            throw new BadInputException($"{stray.Name} needs --broker.");
        }

        var password = _passwordFile.Secret(parsed, PasswordVariable);
        var settings = new BrokerSettings(ReadUrl(address))
        {
            // The variable names the service's session, which a passing command with that id would wipe.
            ClientId = (lastingClientId is null && !_clientId.IsTyped(parsed) ? null : _clientId.Text(parsed))
                ?? lastingClientId
                ?? "sparewatch-" + RandomNumberGenerator.GetHexString(8, lowercase: true),
            Persistent = lastingClientId is not null,
            User = _user.Text(parsed),
            Password =
                password is null || _user.Text(parsed) is not null
                    ? password
                    : throw new BadInputException("A broker password needs --broker-user."),
            Authorities = _authorities.Text(parsed) is { } trusted
                ? PemFiles.ReadCertificates(_authorities.Name, trusted)
                : null,
            Certificates =
                _certificate.Text(parsed) is { } own ? PemFiles.ReadIdentity(_certificate.Name, own, _key.Text(parsed))
                : _key.Text(parsed) is null ? null
                : throw new BadInputException("--broker-key needs --broker-certificate."),
            UsesMqtt311 = _version.Text(parsed) switch
            {
                null or "5" or "5.0" => false,
                "3.1.1" => true,
                var other => throw _version.Wrong("5 or 3.1.1", other),
            },
        };

        if (settings.UsesTls || (settings.Authorities ?? settings.Certificates) is null)
        {
            return settings;
        }

        throw new BadInputException(
            $"Certificates are given, but {settings.Address} is not encrypted: begin it with mqtts://."
        );
    }

    private Uri ReadUrl(string text)
    {
        // Checked first, so that no message repeats a password.
        if (text.Contains('@'))
        {
            throw new BadInputException(
                $"--broker cannot hold credentials, which other users of the machine could read: use --broker-user and {PasswordVariable}."
            );
        }

        if (
            Uri.TryCreate(text, UriKind.Absolute, out var url)
            && url is { Scheme: "mqtt" or "mqtts", Host.Length: > 0, Port: not 0, PathAndQuery: "/" }
        )
        {
            return url;
        }

        throw _url.Wrong("mqtt://host[:port] or mqtts://host[:port]", text);
    }
}
