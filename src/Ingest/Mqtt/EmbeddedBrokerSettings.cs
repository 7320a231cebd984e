using System.Net;
using System.Net.Security;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>What a client of the embedded broker may do.</summary>
internal enum BrokerAccess
{
    None,
    Subscribe,

    /// <summary>The client may publish and subscribe.</summary>
    Publish,
}

/// <summary>The access that a client is given when it signs in.</summary>
/// <param name="Revoked">Ends the client's connection when cancelled.</param>
internal readonly record struct BrokerGrant(BrokerAccess Access, CancellationToken Revoked = default);

/// <summary>Where the embedded broker listens, and whom it admits.</summary>
internal sealed record EmbeddedBrokerSettings
{
    /// <summary>The address to listen on. Port 0 takes a free port.</summary>
    public IPEndPoint Endpoint { get; init; } = new(IPAddress.Loopback, BrokerSettings.DefaultPort);

    /// <summary>
    /// Decides a client's access from its user name, password and address. The first two are empty when not given.
    /// Without this function, anyone may publish.
    /// </summary>
    /// <remarks>It may throw <see cref="TimeoutException"/> when too busy. The client is then told to retry.</remarks>
    public Func<string, string, IPAddress, CancellationToken, Task<BrokerGrant>>? Authorize { get; init; }

    /// <summary>Gives the certificate for each new connection. When set, clients must use TLS.</summary>
    public Func<SslStreamCertificateContext>? Certificate { get; init; }
}
