using System.Net.Security;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Opens the stream that carries MQTT to a broker: TCP or a WebSocket, each with or without TLS.</summary>
internal static class BrokerStreams
{
    public static Task<Stream> OpenAsync(BrokerSettings settings, CancellationToken stop) =>
        settings.UsesWebSocket ? OpenWebSocketAsync(settings, stop) : OpenTcpAsync(settings, stop);

    private static async Task<Stream> OpenTcpAsync(BrokerSettings settings, CancellationToken stop)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(settings.Host, settings.Port, stop);
            var plain = new NetworkStream(socket, ownsSocket: true);
            if (!settings.UsesTls)
            {
                return plain;
            }

            var secure = new SslStream(plain);
            await secure.AuthenticateAsClientAsync(TlsOptionsOf(settings), stop);
            return secure;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private static async Task<Stream> OpenWebSocketAsync(BrokerSettings settings, CancellationToken stop)
    {
        // The password goes only to the host that the user named, as it does over TCP.
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            SslOptions = TlsOptionsOf(settings),
        };
        using var http = new HttpMessageInvoker(handler);
        var socket = new ClientWebSocket();
        socket.Options.AddSubProtocol("mqtt");

        // MQTT has pings of its own.
        socket.Options.KeepAliveInterval = TimeSpan.Zero;
        try
        {
            await socket.ConnectAsync(new Uri(settings.Address), http, stop);
            return new WebSocketByteStream(socket);
        }
        catch (WebSocketException error)
        {
            // A socket that fails to connect disposes of itself.
            throw Explain(error);
        }
    }

    private static Exception Explain(WebSocketException error)
    {
        var cause = error.GetBaseException().Message.TrimEnd('.');
        return (error.InnerException as HttpRequestException)?.HttpRequestError switch
        {
            HttpRequestError.SecureConnectionError => new AuthenticationException(cause),
            HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError => new IOException(cause),
            _ => new IOException($"it opens no WebSocket ({cause}); check the scheme, the port and the path"),
        };
    }

    private static SslClientAuthenticationOptions TlsOptionsOf(BrokerSettings settings)
    {
        var options = new SslClientAuthenticationOptions { TargetHost = settings.Host };
        settings.RenewCertificates?.Invoke();
        if (settings.Authorities is { } authorities)
        {
            // A private authority seldom publishes revocations, and a control room is often offline.
            options.CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            options.CertificateChainPolicy.CustomTrustStore.AddRange(authorities);
        }

        if (settings.Certificates is { } own)
        {
            options.ClientCertificateContext = SslStreamCertificateContext.Create(own[0], own, offline: true);
        }

        return options;
    }
}
