using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Formatter;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands;

/// <summary>The options that name an external broker.</summary>
/// <remarks>Each can also be a variable: --broker-user is SPAREWATCH_BROKER_USER.</remarks>
/// <param name="purpose">The description of --broker.</param>
internal sealed class BrokerOptions(Command command, string purpose)
{
    private const string PasswordVariable = "SPAREWATCH_BROKER_PASSWORD";

    /// <summary>A random client id has this many hex digits, so that two commands at one broker do not clash.</summary>
    private const int ClientIdDigits = 8;

    private readonly EnvironmentOption _url = new(command, "--broker", "mqtt[s]|ws[s]://host:port", purpose);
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
        "PEM certificates to trust instead of the system's, for mqtts:// and wss://."
    );
    private readonly EnvironmentOption _certificate = new(
        command,
        "--broker-certificate",
        "file",
        "A PEM client certificate, for mqtts:// and wss://."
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
        "The MQTT version. Default: 5 if the broker speaks it, and otherwise 3.1.1."
    );

    /// <summary>The settings, or null when no broker is named.</summary>
    /// <param name="lastingClientId">
    /// The default id of a persistent session. Without it, the session ends with the command.
    /// </param>
    public BrokerSettings? Read(ParseResult parsed, string? lastingClientId = null)
    {
        if (_url.Text(parsed) is not { } address)
        {
            RefuseOptionsWithoutBroker(parsed);
            return null;
        }

        var password = _passwordFile.Secret(parsed, PasswordVariable);
        var url = ReadUrl(address);
        var user = _user.Text(parsed);
        if (password is not null && user is null)
        {
            throw new BadInputException("A broker password needs --broker-user.");
        }

        var settings = new BrokerSettings(url)
        {
            ClientId = ReadClientId(parsed, lastingClientId),
            Persistent = lastingClientId is not null,
            User = user,
            Password = password,
            Authorities = ReadAuthorities(parsed),
            Certificates = ReadCertificates(parsed),
            Version = ReadVersion(parsed),
        };
        var hasCertificates = settings.Authorities is not null || settings.Certificates is not null;
        if (hasCertificates && !settings.UsesTls)
        {
            throw new BadInputException(
                $"Certificates are given, but {settings.Address} is not encrypted: "
                    + $"begin it with {settings.TlsScheme}://."
            );
        }

        settings.RenewCertificates = () => RenewCertificates(settings, parsed);
        if (_passwordFile.Text(parsed) is { } file)
        {
            var source = new SettingSource<string?>(() => _passwordFile.Secret(parsed, PasswordVariable), file);
            settings.RenewPassword = () => RenewPassword(settings, source);
        }

        return settings;
    }

    private static void RenewPassword(BrokerSettings settings, SettingSource<string?> source)
    {
        try
        {
            lock (source)
            {
                if (source.CheckForChange() && source.Read() is { Length: > 0 } password)
                {
                    settings.Password = password;
                }
            }
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            // The earlier password serves until the file changes again.
        }
    }

    private void RenewCertificates(BrokerSettings settings, ParseResult parsed)
    {
        try
        {
            settings.Authorities = ReadAuthorities(parsed);
            settings.Certificates = ReadCertificates(parsed);
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            // A renewal may be half written. The earlier certificates serve until the next connection.
        }
    }

    private void RefuseOptionsWithoutBroker(ParseResult parsed)
    {
        EnvironmentOption[] dependents = [_user, _passwordFile, _authorities, _certificate, _key, _clientId, _version];
        if (Array.Find(dependents, option => option.IsOnCommandLine(parsed)) is { } stray)
        {
            throw new BadInputException($"{stray.Name} needs --broker.");
        }
    }

    private string ReadClientId(ParseResult parsed, string? lastingClientId)
    {
        if (lastingClientId is not null)
        {
            return _clientId.Text(parsed) ?? lastingClientId;
        }

        // The variable is ignored here. It names the service's session, which a short-lived command would wipe.
        var typed = _clientId.IsOnCommandLine(parsed) ? _clientId.Text(parsed) : null;
        return typed ?? "sparewatch-" + RandomNumberGenerator.GetHexString(ClientIdDigits, lowercase: true);
    }

    private X509Certificate2Collection? ReadAuthorities(ParseResult parsed) =>
        _authorities.Text(parsed) is { } file ? PemFiles.ReadCertificates(_authorities.Name, file) : null;

    private X509Certificate2Collection? ReadCertificates(ParseResult parsed)
    {
        if (_certificate.Text(parsed) is { } file)
        {
            return PemFiles.ReadIdentity(_certificate.Name, file, _key.Text(parsed));
        }

        if (_key.Text(parsed) is not null)
        {
            throw new BadInputException("--broker-key needs --broker-certificate.");
        }

        return null;
    }

    private MqttProtocolVersion? ReadVersion(ParseResult parsed)
    {
        var version = _version.Text(parsed);
        return version switch
        {
            null => null,
            "5" or "5.0" => MqttProtocolVersion.V500,
            "3.1.1" => MqttProtocolVersion.V311,
            _ => throw _version.InvalidValueError("5 or 3.1.1", version),
        };
    }

    private Uri ReadUrl(string text)
    {
        // This is checked first, so that no message repeats a password.
        if (text.Contains('@'))
        {
            throw new BadInputException(
                "--broker cannot hold credentials, which other users of the machine could read: "
                    + $"use --broker-user and {PasswordVariable}."
            );
        }

        if (text.Contains('?'))
        {
            throw new BadInputException("--broker cannot hold a query, since that may hold credentials.");
        }

        if (Uri.TryCreate(text, UriKind.Absolute, out var url) && IsBrokerUrl(url))
        {
            return url;
        }

        const string forms = "mqtt://host[:port], mqtts://host[:port], or ws:// or wss:// with host[:port][/path]";
        throw _url.InvalidValueError(forms, text);
    }

    private static bool IsBrokerUrl(Uri url) =>
        url is { Host.Length: > 0, Port: not 0 }
        && url is { Scheme: "mqtt" or "mqtts", AbsolutePath: "/" } or { Scheme: "ws" or "wss" };
}
