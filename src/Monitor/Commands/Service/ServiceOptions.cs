using System.CommandLine;
using System.Net;
using Sparewatch.Ingest.Storage;
using Sparewatch.Ingest.Values;
using Sparewatch.Monitor.Commands.Access;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>The options of the service, other than its model.</summary>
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
    private readonly EnvironmentOption _ahead = new(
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
    private readonly EnvironmentOption _size = new(
        command,
        "--max-size",
        "size",
        "Remove the oldest history when the data folder passes this. Default: 20GB."
    );

    public ServiceSettings Read(ParseResult parsed)
    {
        var usual = new ServiceSettings();
        var access = _access.Read(parsed);
        if (access.Certificates is not null)
        {
            var https = new UriBuilder(usual.Listen) { Scheme = Uri.UriSchemeHttps }.Uri;
            usual = usual with
            {
                Listen = https,
                Embedded = usual.Embedded with { Endpoint = new IPEndPoint(IPAddress.Loopback, MqttsPort) },
            };
        }

        return new ServiceSettings
        {
            Folder = _data.Text(parsed) ?? usual.Folder,
            Listen = ReadListen(parsed) ?? usual.Listen,
            Broker = _broker.Read(parsed, lastingClientId: ""),
            Embedded = _mqttListen.Text(parsed) is { } text
                ? usual.Embedded with
                {
                    Endpoint = ReadEndpoint(text),
                }
                : usual.Embedded,
            Access = access,
            Influx = _influx.Read(parsed),
            Receivers = _notify.Text(parsed) is { } file ? ReceiversFile.Load(file) : [],
            Zone = _zone.Text(parsed) is { } zone ? Zones.Find(zone) : usual.Zone,
            MaxAhead = _ahead.Duration(parsed) ?? usual.MaxAhead,
            Retention = new Retention(_retain.Duration(parsed), _size.Bytes(parsed) ?? Retention.DefaultBytes),
        };
    }

    /// <summary>The web server would take any other host name to mean every interface.</summary>
    private Uri? ReadListen(ParseResult parsed) =>
        _listen.Url(parsed, "http://127.0.0.1:8080") switch
        {
            null => null,
            { AbsolutePath: "/", Host: "localhost", Port: 0 } url => new UriBuilder(url) { Host = "127.0.0.1" }.Uri,
            { AbsolutePath: "/" } url when url.Host == "localhost" || url.HostNameType != UriHostNameType.Dns => url,
            var url => throw _listen.Wrong("an IP address or localhost, with a port and no path", url.ToString()),
        };

    private IPEndPoint ReadEndpoint(string text)
    {
        if (text.Contains(':') && IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:"), out var endpoint))
        {
            return endpoint;
        }

        throw _mqttListen.Wrong("an IP address and a port, such as 127.0.0.1:1883", text);
    }
}
