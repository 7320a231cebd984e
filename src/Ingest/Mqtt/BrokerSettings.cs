using System.Security.Cryptography.X509Certificates;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>How to reach an external broker. It is not a record, since printing one would show the password.</summary>
/// <param name="url">mqtt://host[:port] or mqtts://host[:port].</param>
internal sealed class BrokerSettings(Uri url)
{
    public const int DefaultPort = 1883;
    private const int DefaultTlsPort = 8883;

    public bool UsesTls => url.Scheme == "mqtts";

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

    public string Address => $"{url.Scheme}://{url.Host}:{Port}";

    /// <summary>Names the session. It must survive a restart, and differ from every other client's.</summary>
    public string ClientId { get; set; } = "sparewatch";

    /// <summary>Whether the broker keeps the subscriptions, and queues messages, while we are away.</summary>
    public bool Persistent { get; set; } = true;

    /// <summary>Whether an earlier run left a session, so that finding none counts as a loss.</summary>
    public bool SessionExpected { get; set; }

    public bool UsesMqtt311 { get; init; }

    public string? User { get; init; }

    public string? Password { get; init; }

    /// <summary>The authorities to trust instead of the system's.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>The client's certificate, with its key, followed by any intermediate ones.</summary>
    public X509Certificate2Collection? Certificates { get; init; }

    /// <summary>A broker that says nothing for this long is taken to be gone.</summary>
    public TimeSpan KeepAlive { get; init; } = TimeSpan.FromSeconds(15);
}
