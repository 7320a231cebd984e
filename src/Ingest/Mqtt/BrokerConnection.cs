using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>A client's connection to a broker: signing in, keeping alive and leaving.</summary>
internal sealed class BrokerConnection : IDisposable
{
    private const uint SessionExpirySeconds = 7 * 86400;

    private readonly TimeSpan _keepAlive;
    private readonly Timer _watchdog;
    private volatile bool _silent;

    private BrokerConnection(PacketConnection packets, MqttConnAckPacket welcome, TimeSpan keepAlive)
    {
        Packets = packets;
        Welcome = welcome;
        _keepAlive = keepAlive;
        var beat = TimeSpan.FromSeconds(
            Math.Min(keepAlive.TotalSeconds, welcome.ServerKeepAlive > 0 ? welcome.ServerKeepAlive : double.MaxValue)
                / 4
        );
        _watchdog = new Timer(_ => Watch(), null, beat, beat);
    }

    public PacketConnection Packets { get; }

    public MqttConnAckPacket Welcome { get; }

    public bool IsMqtt5 => Packets.Formatter.ProtocolVersion == MqttProtocolVersion.V500;

    public static async Task<BrokerConnection> OpenAsync(
        BrokerSettings settings,
        string clientId,
        bool persistent,
        CancellationToken stop
    )
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(settings.KeepAlive);
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(settings.Host, settings.Port, patience.Token);
            Stream stream = new NetworkStream(socket, ownsSocket: true);
            stream = settings.UsesTls ? await SecureAsync(stream, settings, patience.Token) : stream;
            var packets = new PacketConnection(
                stream,
                settings.UsesMqtt311 ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500
            );
            packets.Writer.Post(
                new MqttConnectPacket
                {
                    ClientId = clientId,
                    CleanSession = !persistent,
                    SessionExpiryInterval = persistent ? SessionExpirySeconds : 0,
                    KeepAlivePeriod = (ushort)Math.Ceiling(settings.KeepAlive.TotalSeconds),

                    // Acknowledgements wait for a commit, so a small window would fill the broker's queue, which then drops.
                    ReceiveMaximum = ushort.MaxValue,
                    RequestProblemInformation = true,
                    Username = settings.User,
                    Password = settings.Password is null ? null : Encoding.UTF8.GetBytes(settings.Password),
                }
            );
            return new BrokerConnection(
                packets,
                await ReadWelcomeAsync(packets, settings, patience.Token),
                settings.KeepAlive
            );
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

    /// <summary>The next packet other than a farewell, which is thrown as an <see cref="IOException"/>.</summary>
    public async ValueTask<MqttPacket> ReadAsync(CancellationToken stop)
    {
        MqttPacket packet;
        try
        {
            packet = await Packets.Reader.ReadAsync(stop);
        }
        catch (Exception) when (_silent)
        {
            throw new IOException($"no answer within {Durations.Rounded(_keepAlive)}");
        }

        if (packet is not MqttDisconnectPacket farewell)
        {
            return packet;
        }

        throw new IOException(
            farewell.ReasonCode == MqttDisconnectReasonCode.SessionTakenOver
                ? "another client connected with the same client id"
                : $"the broker ended the connection: {Words(farewell.ReasonCode)}"
        );
    }

    /// <summary>Reads on until the broker closes: closing first, with input unread, resets the connection and can lose acknowledgements.</summary>
    public async Task LeaveAsync()
    {
        await Packets.SettleAsync();
        Packets.Writer.Post(new MqttDisconnectPacket());
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        try
        {
            while (true)
            {
                await Packets.Reader.ReadAsync(patience.Token);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // Closed, or too slow to wait for.
        }
    }

    public void Dispose()
    {
        _watchdog.Dispose();
        Packets.Dispose();
    }

    public static string Words<T>(T code)
        where T : struct, Enum => DisplayText.Name(code).Replace('_', ' ');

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

    private static async Task<MqttConnAckPacket> ReadWelcomeAsync(
        PacketConnection packets,
        BrokerSettings settings,
        CancellationToken stop
    )
    {
        MqttConnAckPacket? welcome;
        try
        {
            welcome = await packets.Reader.ReadAsync(stop) as MqttConnAckPacket;
        }
        catch (IOException error)
        {
            var wants = settings.UsesTls ? "a client certificate" : "TLS (mqtts://)";
            throw new IOException(
                $"{error.GetBaseException().Message.TrimEnd('.')}; it may need {wants}{(settings.UsesMqtt311 ? "" : " or MQTT 3.1.1")}"
            );
        }

        var refusal = welcome switch
        {
            null => "it does not answer as an MQTT broker",
            { ReasonCode: MqttConnectReasonCode.NotAuthorized or MqttConnectReasonCode.BadUserNameOrPassword }
            or {
                ReturnCode: MqttConnectReturnCode.ConnectionRefusedNotAuthorized
                    or MqttConnectReturnCode.ConnectionRefusedBadUsernameOrPassword
            } => settings.User is null
                ? "not authorized: it needs a user name and password"
                : "not authorized: the user name or password is wrong",
            { ReasonCode: not MqttConnectReasonCode.Success } => $"refused: {Words(welcome.ReasonCode)}",
            { ReturnCode: not MqttConnectReturnCode.ConnectionAccepted } => Words(welcome.ReturnCode),
            _ => null,
        };

        if (refusal is null)
        {
            return welcome!;
        }

        throw new IOException(refusal);
    }

    private void Watch()
    {
        // Three of the four beats, so that the silence is noticed before the fourth has passed.
        if (Packets.Reader.Silence > _keepAlive * 0.75)
        {
            _silent = true;
            Packets.Dispose();
        }
        else
        {
            Packets.Writer.Post(MqttPingReqPacket.Instance);
        }
    }
}
