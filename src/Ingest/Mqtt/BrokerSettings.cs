using System.Security.Cryptography.X509Certificates;
using MQTTnet.Formatter;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>How to reach an external broker. It is not a record, since printing one would show the password.</summary>
/// <param name="url">mqtt[s]://host[:port] or ws[s]://host[:port][/path].</param>
internal sealed class BrokerSettings(Uri url)
{
    public const int DefaultPort = 1883;
    private const int DefaultTlsPort = 8883;

    /// <summary>We ask the broker to keep our session, and queue its messages, for this long after we leave.</summary>
    public static readonly TimeSpan SessionExpiry = TimeSpan.FromDays(7);

    public bool UsesWebSocket => url.Scheme is "ws" or "wss";

    /// <summary>The scheme that reaches the broker in the same way, but encrypted.</summary>
    public string TlsScheme => UsesWebSocket ? "wss" : "mqtts";

    public bool UsesTls => url.Scheme == TlsScheme;

    public string Host => url.IdnHost;

    public int Port
    {
        get
        {
            if (url.Port > 0)
            {
                return url.Port;
            }

            return UsesTls ? DefaultTlsPort : DefaultPort;
        }
    }

    public string Address => $"{url.Scheme}://{url.Host}:{Port}{Path}";

    private string Path => url.AbsolutePath == "/" ? "" : url.AbsolutePath;

    /// <summary>Names the session. It must survive a restart, and differ from every other client's.</summary>
    public string ClientId { get; set; } = "sparewatch";

    /// <summary>Whether the broker keeps the subscriptions, and queues messages, while we are away.</summary>
    public bool Persistent { get; set; } = true;

    /// <summary>Whether an earlier run left a session, so that finding none counts as a loss.</summary>
    public bool SessionExpected { get; set; }

    /// <summary>The topic filters that an earlier run may have left in the session.</summary>
    public IReadOnlyList<string> EarlierFilters { get; set; } = [];

    /// <summary>Null for MQTT 5 if the broker speaks it, and otherwise 3.1.1.</summary>
    public MqttProtocolVersion? Version { get; init; }

    public string? User { get; init; }

    public string? Password { get; set; }

    /// <summary>Brings the password up to date. Both connections call it, each time that they are refused.</summary>
    public Action? RenewPassword { get; set; }

    /// <summary>The authorities to trust instead of the system's.</summary>
    public X509Certificate2Collection? Authorities { get; set; }

    /// <summary>The client's certificate, with its key, followed by any intermediate ones.</summary>
    public X509Certificate2Collection? Certificates { get; set; }

    /// <summary>Brings the two above up to date. It is called before each TLS handshake.</summary>
    public Action? RenewCertificates { get; set; }

    /// <summary>A broker that says nothing for this long is taken to be gone.</summary>
    public TimeSpan KeepAlive { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>What the broker hung up on is left alone this long, since a try costs a connection.</summary>
    public TimeSpan RetryAfterHangUp { get; init; } = TimeSpan.FromMinutes(1);
}
