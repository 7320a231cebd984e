using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>One client of the embedded broker, as MQTTnet's server sees it.</summary>
/// <remarks>
/// Each message goes to the receiver first, and then to the server for other subscribers. The server's own
/// acknowledgements are discarded, and ours are sent after the commit. Many messages of one connection can then share
/// a commit, whereas waiting inside the server would allow only one at a time.
/// </remarks>
internal sealed class EmbeddedClient(
    PacketConnection packets,
    IPEndPoint remote,
    EmbeddedBrokerSettings settings,
    IMessageReceiver receiver,
    EmbeddedRouter router,
    Action<string> logRefusal
) : IMqttChannelAdapter
{
    private readonly SubscriberQueue _outgoing = new(packets.Writer, router.Commands);

    /// <summary>The subscriptions that the server has not answered yet. It answers them in order.</summary>
    private readonly ConcurrentQueue<MqttSubscribePacket> _subscribing = [];
    private BrokerAccess _access;
    private CancellationTokenRegistration _revocation;
    private MqttApplicationMessage? _will;
    private string _clientId = "";
    private string? _assignedId;

    public MqttPacketFormatterAdapter PacketFormatterAdapter => packets.Formatter;

    public EndPoint RemoteEndPoint => remote;

    public EndPoint LocalEndPoint => settings.Endpoint;

    public bool IsSecureConnection => settings.Certificate is not null;

    public X509Certificate2? ClientCertificate => null;

    public long BytesReceived => 0;

    public long BytesSent => 0;

    /// <summary>Returns the next packet for the server, or null to end the connection.</summary>
    public async Task<MqttPacket?> ReceivePacketAsync(CancellationToken cancellationToken)
    {
        // Only an acknowledgement makes the server forget a message.
        if (_outgoing.TryTakeSkipped(out var skipped))
        {
            return new MqttPubAckPacket { PacketIdentifier = skipped };
        }

        MqttPacket packet;
        try
        {
            packet = await packets.Reader.ReadAsync(cancellationToken);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return null;
        }

        switch (packet)
        {
            case MqttConnectPacket connect:
                return await AdmitAsync(connect, cancellationToken) ? connect : null;
            case MqttPublishPacket message when PublishFault(message.Topic) is { } fault:
                RefusePublish(fault);
                return null;
            case MqttPublishPacket message:
                await packets.DeliverAsync(message, retained: false, receiver, cancellationToken);
                break;
            case MqttPubAckPacket
            or MqttPubCompPacket
            or MqttPubRecPacket { ReasonCode: >= MqttPubRecReasonCode.UnspecifiedError }:
                _outgoing.Acknowledge(((MqttPacketWithIdentifier)packet).PacketIdentifier);
                break;
            case MqttSubscribePacket subscribe:
                // An asset that comes back may have just reported the switch that a command asks for.
                await packets.FlushAcknowledgementsAsync();
                _subscribing.Enqueue(subscribe);
                break;
            case MqttDisconnectPacket { ReasonCode: MqttDisconnectReasonCode.NormalDisconnection }:
                _will = null;
                break;
        }

        return packet;
    }

    public Task SendPacketAsync(MqttPacket packet, CancellationToken cancellationToken)
    {
        switch (packet)
        {
            case MqttPubAckPacket or MqttPubRecPacket:
                return Task.CompletedTask;
            case MqttConnAckPacket connAck:
                connAck.TopicAliasMaximum = 0;
                connAck.AssignedClientIdentifier = _assignedId;
                break;
            case MqttPublishPacket message:
                return SendMessageAsync(message, cancellationToken);
        }

        packets.Writer.Post(packet);
        if (packet is MqttSubAckPacket && _subscribing.TryDequeue(out var subscribe))
        {
            return SendOutstandingAsync(subscribe, cancellationToken);
        }

        return WaitIfBackloggedAsync(cancellationToken);
    }

    /// <summary>Publishes the will, unless the client left normally, and sends the last acknowledgements.</summary>
    public async Task FinishAsync(CancellationToken stop)
    {
        if (_will is { } will && !stop.IsCancellationRequested)
        {
            var message = new MqttPublishPacket { Topic = will.Topic, Payload = will.Payload };
            await packets.DeliverAsync(message, retained: false, receiver, stop);
            await router.PublishWillAsync(will, stop);
        }

        await packets.FlushAcknowledgementsAsync();
    }

    public Task ConnectAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task DisconnectAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void ResetStatistics() { }

    public void Dispose()
    {
        _revocation.Unregister();
        packets.Dispose();
    }

    /// <summary>The device has not failed, so its will is dropped.</summary>
    private void EndRevokedConnection()
    {
        _will = null;
        packets.Dispose();
    }

    /// <summary>The server keeps every message until it is acknowledged, so a client far behind is cut off.</summary>
    private Task SendMessageAsync(MqttPublishPacket message, CancellationToken stop)
    {
        if (!_outgoing.TryAdd(message))
        {
            logRefusal("it is too far behind with its acknowledgements");
            packets.Dispose();
        }

        return WaitIfBackloggedAsync(stop);
    }

    private async Task SendOutstandingAsync(MqttSubscribePacket subscribe, CancellationToken stop)
    {
        await router.SendOutstandingAsync(_clientId, subscribe.TopicFilters);
        await WaitIfBackloggedAsync(stop);
    }

    private Task WaitIfBackloggedAsync(CancellationToken stop) =>
        packets.Writer.IsBacklogged ? packets.Writer.Flushed.WaitAsync(stop) : Task.CompletedTask;

    /// <summary>
    /// An MQTT 3.1.1 publisher would take any acknowledgement for success, so a refused message ends the connection.
    /// Only MQTT 5 can say why.
    /// </summary>
    private void RefusePublish(string cause)
    {
        logRefusal(cause);
        if (packets.Formatter.ProtocolVersion == MqttProtocolVersion.V500)
        {
            packets.Writer.Post(
                new MqttDisconnectPacket { ReasonCode = MqttDisconnectReasonCode.NotAuthorized, ReasonString = cause }
            );
        }
    }

    private async Task<bool> AdmitAsync(MqttConnectPacket connect, CancellationToken stop)
    {
        var user = connect.Username ?? "";
        var password = Encoding.UTF8.GetString(connect.Password ?? []);
        try
        {
            var grant = settings.Authorize is { } authorize
                ? await authorize(user, password, remote.Address, stop)
                : new BrokerGrant(BrokerAccess.Publish);
            _access = grant.Access;
            _revocation = grant.Revoked.Register(EndRevokedConnection);
        }
        catch (TimeoutException)
        {
            RefuseConnect(
                "too many sign-ins are waiting",
                MqttConnectReasonCode.ServerUnavailable,
                MqttConnectReturnCode.ConnectionRefusedServerUnavailable
            );
            return false;
        }

        if (ConnectFault(connect) is { } fault)
        {
            RefuseConnect(
                fault,
                MqttConnectReasonCode.NotAuthorized,
                MqttConnectReturnCode.ConnectionRefusedNotAuthorized
            );
            return false;
        }

        // Each user has client ids of their own, so that a viewer cannot evict a publisher by taking its id.
        _assignedId = string.IsNullOrEmpty(connect.ClientId) ? Guid.NewGuid().ToString("N") : null;
        _clientId = $"{user}\0{_assignedId ?? connect.ClientId}";
        connect.ClientId = _clientId;
        if (connect.ReceiveMaximum > 0)
        {
            _outgoing.ReceiveMaximum = connect.ReceiveMaximum;
        }

        // The server would drop the will after a DISCONNECT with any reason, or a takeover, so it is not told of it.
        _will = connect.WillFlag ? WillOf(connect) : null;
        connect.WillFlag = false;
        return true;
    }

    private static MqttApplicationMessage WillOf(MqttConnectPacket connect) =>
        new()
        {
            Topic = connect.WillTopic,
            PayloadSegment = connect.WillMessage ?? [],
            QualityOfServiceLevel = connect.WillQoS,
            Retain = connect.WillRetain,
            MessageExpiryInterval = connect.WillMessageExpiryInterval,
            PayloadFormatIndicator = connect.WillPayloadFormatIndicator,
            ContentType = connect.WillContentType,
            ResponseTopic = connect.WillResponseTopic,
            CorrelationData = connect.WillCorrelationData,
            UserProperties = connect.WillUserProperties,
        };

    private void RefuseConnect(string cause, MqttConnectReasonCode forMqtt5, MqttConnectReturnCode forMqtt3)
    {
        logRefusal(cause);
        packets.Writer.Post(new MqttConnAckPacket { ReasonCode = forMqtt5, ReturnCode = forMqtt3 });
    }

    /// <summary>Returns why this client may not connect, or null.</summary>
    private string? ConnectFault(MqttConnectPacket connect)
    {
        if (_access == BrokerAccess.None)
        {
            return "its user name or password is wrong";
        }

        return connect.WillFlag ? PublishFault(connect.WillTopic) : null;
    }

    /// <summary>Returns why this client may not publish on a topic, or null.</summary>
    private string? PublishFault(string? topic)
    {
        if (_access != BrokerAccess.Publish)
        {
            return "its user may not publish";
        }

        if (string.IsNullOrEmpty(topic) || topic.AsSpan().ContainsAny('+', '#'))
        {
            return "a topic to publish on cannot be empty or hold a wildcard";
        }

        if (Topics.IsOutgoing(topic))
        {
            return $"only the monitor publishes on '{DisplayText.Printable(topic)}'";
        }

        return null;
    }
}
