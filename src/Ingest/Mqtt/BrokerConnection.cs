using System.Net.Sockets;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>A client's open connection to a broker. It keeps the connection alive, and says why it ended.</summary>
internal sealed class BrokerConnection : IDisposable
{
    private const int PingsPerKeepAlive = 4;

    /// <summary>Three of the four ping intervals, so that silence is noticed before the fourth has passed.</summary>
    private const double MaxSilentShare = 0.75;

    private static readonly TimeSpan MaxCloseWait = TimeSpan.FromSeconds(2);

    private readonly TimeSpan _keepAlive;
    private readonly Timer _watchdog;
    private readonly Lock _pingLock = new();
    private long _pingsSent;
    private volatile bool _hasTimedOut;

    public BrokerConnection(PacketConnection packets, MqttConnAckPacket connAck, TimeSpan keepAlive)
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

    // Only MQTT 5 states a broker's limits. Under 3.1.1, a broker is taken to have none.
    public bool TakesQos1 => !IsMqtt5 || ConnAck.MaximumQoS != MqttQualityOfServiceLevel.AtMostOnce;

    public bool TakesRetained => !IsMqtt5 || ConnAck.RetainAvailable;

    public long MaxPacketBytes => ConnAck.MaximumPacketSize > 0 ? ConnAck.MaximumPacketSize : long.MaxValue;

    public int MaxInFlight => ConnAck.ReceiveMaximum > 0 ? ConnAck.ReceiveMaximum : ushort.MaxValue;

    /// <summary>A broker does not give its name. But under MQTT 5, RabbitMQ states that its highest QoS is 1.</summary>
    public bool MayBeRabbitMq => !IsMqtt5 || ConnAck.MaximumQoS == MqttQualityOfServiceLevel.AtLeastOnce;

    /// <summary>Reads the next packet. A DISCONNECT is thrown as an <see cref="IOException"/>.</summary>
    /// <exception cref="HangUpException">The broker may have objected to a request.</exception>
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
        catch (IOException error) when (IsClosedByPeer(error))
        {
            throw new HangUpException(reason: null);
        }

        if (packet is MqttDisconnectPacket disconnect)
        {
            throw ErrorOf(disconnect.ReasonCode);
        }

        return packet;
    }

    /// <summary>Sends a ping. Its answer shows that the broker has read everything before it.</summary>
    /// <returns>How many pings have been sent, with this one.</returns>
    public long Ping()
    {
        lock (_pingLock)
        {
            Packets.Writer.Post(MqttPingReqPacket.Instance);
            return ++_pingsSent;
        }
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

    private static bool IsClosedByPeer(IOException error) =>
        error is EndOfStreamException
        || error.InnerException is SocketException { SocketErrorCode: SocketError.ConnectionReset };

    private static IOException ErrorOf(MqttDisconnectReasonCode reason) =>
        reason switch
        {
            MqttDisconnectReasonCode.SessionTakenOver => new IOException(
                "another client connected with the same client id"
            ),
            _ when IsAboutBroker(reason) => new IOException($"the broker ended the connection: {Describe(reason)}"),
            _ => new HangUpException(Describe(reason)),
        };

    /// <summary>These reasons tell of the broker's own state or load, so the same request may work later.</summary>
    private static bool IsAboutBroker(MqttDisconnectReasonCode reason) =>
        reason
            is MqttDisconnectReasonCode.NormalDisconnection
                or MqttDisconnectReasonCode.ServerBusy
                or MqttDisconnectReasonCode.ServerShuttingDown
                or MqttDisconnectReasonCode.KeepAliveTimeout
                or MqttDisconnectReasonCode.MessageRateTooHigh
                or MqttDisconnectReasonCode.QuotaExceeded
                or MqttDisconnectReasonCode.AdministrativeAction
                or MqttDisconnectReasonCode.UseAnotherServer
                or MqttDisconnectReasonCode.ServerMoved
                or MqttDisconnectReasonCode.ConnectionRateExceeded
                or MqttDisconnectReasonCode.MaximumConnectTime;

    private void PingOrTimeOut()
    {
        if (Packets.Reader.Silence > _keepAlive * MaxSilentShare)
        {
            _hasTimedOut = true;
            Packets.Dispose();
        }
        else
        {
            Ping();
        }
    }
}
