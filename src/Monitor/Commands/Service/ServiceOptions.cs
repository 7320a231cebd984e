using System.CommandLine;
using System.Net;
using Sparewatch.Ingest.Storage;
using Sparewatch.Ingest.Values;
using Sparewatch.Monitor.Commands.Access;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Declares and reads the options of the service, other than its model.</summary>
internal sealed class ServiceOptions(Command command)
{
    private const int MqttsPort = 8883;

    private readonly EnvironmentOption _data = new(
        command,
        "--data",
        "folder",
        $"Where the journal and history are kept. Default: {ServiceSettings.DefaultFolder}."
    );
    private readonly EnvironmentOption _listen = new(
        command,
        "--listen",
        "url",
        $"The address of the console and the API. Default: {ServiceSettings.DefaultAddress}"
    );
    private readonly EnvironmentOption _mqttListen = new(
        command,
        "--mqtt-listen",
        "address:port",
        "The address of the embedded broker. Default: 127.0.0.1:1883, or 8883 with TLS."
    );
    private readonly AccessOptions _access = new(command);
    private readonly BrokerOptions _broker = new(command, "Use this broker instead of the embedded one.");
    private readonly InfluxOptions _influx = new(command);
    private readonly EnvironmentOption _notify = new(
        command,
        "--notify",
        "file",
        "Page the webhooks and Alertmanagers that this file lists."
    );
    private readonly EnvironmentOption _zone = new(
        command,
        "--zone",
        "zone",
        "The zone of times that name none, such as Europe/Berlin. Default: UTC."
    );
    private readonly EnvironmentOption _maxAhead = new(
        command,
        "--max-ahead",
        "duration",
        "Times further ahead of the clock are rejected. Default: 5min."
    );
    private readonly EnvironmentOption _retain = new(
        command,
        "--retain",
        "duration",
        "Remove history older than this. Default: keep all that fits."
    );
    private readonly EnvironmentOption _maxSize = new(
        command,
        "--max-size",
        "size",
        "Remove the oldest history when the data folder passes this. Default: 20GB."
    );
    private readonly EnvironmentOption _logLevel = new(
        command,
        "--log-level",
        "level",
        "The lowest level to log: trace, debug, information, warning, error, critical or none. Default: information."
    );
    private readonly EnvironmentOption _logFormat = new(
        command,
        "--log-format",
        "text|json",
        "The format of the log on standard error. Default: text."
    );

    public ServiceSettings Read(ParseResult parsed)
    {
        var access = _access.Read(parsed);
        var defaults = access.Certificates is null ? new ServiceSettings() : DefaultsWithTls();
        return new ServiceSettings
        {
            Folder = _data.Text(parsed) ?? defaults.Folder,
            Listen = ReadListen(parsed) ?? defaults.Listen,
            Broker = _broker.Read(parsed, lastingClientId: ""),
            Embedded = defaults.Embedded with { Endpoint = ReadMqttListen(parsed) ?? defaults.Embedded.Endpoint },
            Access = access,
            Influx = _influx.Read(parsed),
            Receivers = _notify.Text(parsed) is { } file ? ReceiversFile.Load(file) : [],
            Zone = _zone.Text(parsed) is { } zone ? Zones.Find(zone) : defaults.Zone,
            MaxAhead = _maxAhead.Duration(parsed) ?? defaults.MaxAhead,
            Retention = new Retention(_retain.Duration(parsed), _maxSize.Bytes(parsed) ?? Retention.DefaultBytes),
            Log = new LogSettings(
                _logLevel.Choice<LogLevel>(parsed) ?? defaults.Log.Level,
                _logFormat.Choice<LogFormat>(parsed) ?? defaults.Log.Format
            ),
        };
    }

    private static ServiceSettings DefaultsWithTls()
    {
        var plain = new ServiceSettings();
        return plain with
        {
            Listen = new UriBuilder(plain.Listen) { Scheme = Uri.UriSchemeHttps }.Uri,
            Embedded = plain.Embedded with { Endpoint = new IPEndPoint(IPAddress.Loopback, MqttsPort) },
        };
    }

    private Uri? ReadListen(ParseResult parsed)
    {
        if (_listen.Url(parsed, "http://127.0.0.1:8080") is not { } url)
        {
            return null;
        }

        // The web server would take any other host name to mean every interface.
        var isLocalhost = url.Host == "localhost";
        var isAddress = url.HostNameType != UriHostNameType.Dns;
        if (url.AbsolutePath != "/" || !(isLocalhost || isAddress))
        {
            throw _listen.InvalidValueError("an IP address or localhost, with a port and no path", url.ToString());
        }

        // The web server cannot pick a free port for localhost, which stands for two addresses.
        if (isLocalhost && url.Port == 0)
        {
            return new UriBuilder(url) { Host = "127.0.0.1" }.Uri;
        }

        return url;
    }

    private IPEndPoint? ReadMqttListen(ParseResult parsed)
    {
        if (_mqttListen.Text(parsed) is not { } text)
        {
            return null;
        }

        if (text.Contains(':') && IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:"), out var endpoint))
        {
            return endpoint;
        }

        throw _mqttListen.InvalidValueError("an IP address and a port, such as 127.0.0.1:1883", text);
    }
}
