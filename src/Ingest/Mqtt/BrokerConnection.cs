using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>A client's connection to a broker. It signs in, keeps the connection alive, and disconnects.</summary>
internal sealed class BrokerConnection : IDisposable
{
    /// <summary>The broker keeps our session, and queues its messages, for a week after we leave.</summary>
    private const uint SessionExpirySeconds = 7 * 86400;

    private const int PingsPerKeepAlive = 4;

    /// <summary>Three of the four ping intervals, so that silence is noticed before the fourth has passed.</summary>
    private const double MaxSilentShare = 0.75;

    private static readonly TimeSpan MaxCloseWait = TimeSpan.FromSeconds(2);

    private readonly TimeSpan _keepAlive;
    private readonly Timer _watchdog;
    private volatile bool _hasTimedOut;

    private BrokerConnection(PacketConnection packets, MqttConnAckPacket connAck, TimeSpan keepAlive)
    {
        Packets = packets;
        ConnAck = connAck;
        _keepAlive = keepAlive;

        // An MQTT 5 broker may ask for a shorter keep-alive than ours.
        var brokerSeconds = connAck.ServerKeepAlive > 0 ? connAck.ServerKeepAlive : double.MaxValue;
        var pingInterval = TimeSpan.FromSeconds(Math.Min(keepAlive.TotalSeconds, brokerSeconds) / PingsPerKeepAlive);
        _watchdog = new Timer(_ => PingOrTimeOut(), state: null, pingInterval, pingInterval);
    }

    public PacketConnection Packets { get; }

    /// <summary>The broker's answer to CONNECT, which holds its limits.</summary>
    public MqttConnAckPacket ConnAck { get; }

    public bool IsMqtt5 => Packets.Formatter.ProtocolVersion == MqttProtocolVersion.V500;

    public static async Task<BrokerConnection> OpenAsync(
        BrokerSettings settings,
        string clientId,
        bool persistent,
        CancellationToken stop
    )
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(settings.KeepAlive);
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(settings.Host, settings.Port, timeout.Token);
            Stream stream = new NetworkStream(socket, ownsSocket: true);
            if (settings.UsesTls)
            {
                stream = await SecureAsync(stream, settings, timeout.Token);
            }

            var version = settings.UsesMqtt311 ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500;
            var packets = new PacketConnection(stream, version);
            packets.Writer.Post(CreateConnectPacket(settings, clientId, persistent));
            var connAck = await ReadConnAckAsync(packets, settings, timeout.Token);
            return new BrokerConnection(packets, connAck, settings.KeepAlive);
        }
        catch (Exception error)
        {
            socket.Dispose();
            if (error is OperationCanceledException && !stop.IsCancellationRequested)
            {
                throw new IOException($"no answer within {Durations.Rounded(settings.KeepAlive)}");
            }

            throw;
        }
    }

    /// <summary>Reads the next packet. A DISCONNECT is thrown as an <see cref="IOException"/>.</summary>
    public async ValueTask<MqttPacket> ReadAsync(CancellationToken stop)
    {
        MqttPacket packet;
        try
        {
            packet = await Packets.Reader.ReadAsync(stop);
        }
        catch (Exception) when (_hasTimedOut)
        {
            throw new IOException($"no answer within {Durations.Rounded(_keepAlive)}");
        }

        if (packet is not MqttDisconnectPacket disconnect)
        {
            return packet;
        }

        throw new IOException(
            disconnect.ReasonCode == MqttDisconnectReasonCode.SessionTakenOver
                ? "another client connected with the same client id"
                : $"the broker ended the connection: {Describe(disconnect.ReasonCode)}"
        );
    }

    /// <summary>
    /// Disconnects, and reads on until the broker closes. Closing first, with input unread, would reset the connection
    /// and could lose acknowledgements.
    /// </summary>
    public async Task DisconnectAsync()
    {
        await Packets.FlushAcknowledgementsAsync();
        Packets.Writer.Post(new MqttDisconnectPacket());
        using var timeout = new CancellationTokenSource(MaxCloseWait);
        try
        {
            while (true)
            {
                await Packets.Reader.ReadAsync(timeout.Token);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The broker has closed, or is too slow to wait for.
        }
    }

    public void Dispose()
    {
        _watchdog.Dispose();
        Packets.Dispose();
    }

    /// <summary>Writes one of MQTT's reason codes as words.</summary>
    public static string Describe<T>(T code)
        where T : struct, Enum => DisplayText.Name(code).Replace('_', ' ');

    private static MqttConnectPacket CreateConnectPacket(BrokerSettings settings, string clientId, bool persistent) =>
        new()
        {
            ClientId = clientId,
            CleanSession = !persistent,
            SessionExpiryInterval = persistent ? SessionExpirySeconds : 0,
            KeepAlivePeriod = (ushort)Math.Ceiling(settings.KeepAlive.TotalSeconds),

            // Acknowledgements wait for a commit. With a small window the broker's queue would fill and drop messages.
            ReceiveMaximum = ushort.MaxValue,
            RequestProblemInformation = true,
            Username = settings.User,
            Password = settings.Password is null ? null : Encoding.UTF8.GetBytes(settings.Password),
        };

    private static async Task<Stream> SecureAsync(Stream stream, BrokerSettings settings, CancellationToken stop)
    {
        var options = new SslClientAuthenticationOptions { TargetHost = settings.Host };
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

        var secure = new SslStream(stream);
        await secure.AuthenticateAsClientAsync(options, stop);
        return secure;
    }

    private static async Task<MqttConnAckPacket> ReadConnAckAsync(
        PacketConnection packets,
        BrokerSettings settings,
        CancellationToken stop
    )
    {
        MqttConnAckPacket? connAck;
        try
        {
            connAck = await packets.Reader.ReadAsync(stop) as MqttConnAckPacket;
        }
        catch (IOException error)
        {
            var cause = error.GetBaseException().Message.TrimEnd('.');
            var security = settings.UsesTls ? "a client certificate" : "TLS (mqtts://)";
            var version = settings.UsesMqtt311 ? "" : " or MQTT 3.1.1";
            throw new IOException($"{cause}; it may need {security}{version}");
        }

        if (connAck is null)
        {
            throw new IOException("it does not answer as an MQTT broker");
        }

        if (FindRefusal(connAck, settings) is { } refusal)
        {
            throw new IOException(refusal);
        }

        return connAck;
    }

    /// <summary>An MQTT 5 broker answers with a reason code, and an MQTT 3.1.1 broker with a return code.</summary>
    private static string? FindRefusal(MqttConnAckPacket connAck, BrokerSettings settings)
    {
        var isMqtt5Denial =
            connAck.ReasonCode is MqttConnectReasonCode.NotAuthorized or MqttConnectReasonCode.BadUserNameOrPassword;
        var isMqtt3Denial =
            connAck.ReturnCode
            is MqttConnectReturnCode.ConnectionRefusedNotAuthorized
                or MqttConnectReturnCode.ConnectionRefusedBadUsernameOrPassword;
        if (isMqtt5Denial || isMqtt3Denial)
        {
            return settings.User is null
                ? "not authorized: it needs a user name and password"
                : "not authorized: the user name or password is wrong";
        }

        if (connAck.ReasonCode != MqttConnectReasonCode.Success)
        {
            return $"refused: {Describe(connAck.ReasonCode)}";
        }

        return connAck.ReturnCode == MqttConnectReturnCode.ConnectionAccepted ? null : Describe(connAck.ReturnCode);
    }

    private void PingOrTimeOut()
    {
        if (Packets.Reader.Silence > _keepAlive * MaxSilentShare)
        {
            _hasTimedOut = true;
            Packets.Dispose();
        }
        else
        {
            Packets.Writer.Post(MqttPingReqPacket.Instance);
        }
    }
}
