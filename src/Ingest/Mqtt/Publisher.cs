using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Publishes at QoS 1 on one connection, with no more messages in flight than the broker allows.</summary>
internal sealed class Publisher(BrokerConnection connection)
{
    /// <summary>This packet identifier is kept for the one subscription that shares the connection.</summary>
    public const ushort ReservedIdentifier = ushort.MaxValue;

    private const int MaxInFlight = 1000;

    // These overestimate a packet's size: the header, and a topic of the widest characters.
    private const int MaxHeaderBytes = 16;
    private const int MaxUtf8BytesPerChar = 3;

    private readonly Lock _lock = new();
    private readonly Queue<Pending> _waiting = [];
    private readonly Dictionary<ushort, Pending> _inFlight = [];
    private readonly int _window = WindowOf(connection.ConnAck);
    private ushort _identifier;
    private bool _isClosed;

    /// <summary>Completes when the broker has acknowledged the message.</summary>
    public Task PublishAsync(MqttPublishPacket packet)
    {
        // An MQTT 5 broker states its limits, and ends the connection if one is broken.
        if (connection.IsMqtt5)
        {
            packet.Retain &= connection.ConnAck.RetainAvailable;
            var maxBytes = connection.ConnAck.MaximumPacketSize;
            var bytes = packet.Payload.Length + (MaxUtf8BytesPerChar * packet.Topic.Length) + MaxHeaderBytes;
            if (maxBytes > 0 && bytes > maxBytes)
            {
                var failure = DescribeFailure(
                    packet,
                    $"the broker takes at most {DisplayText.Count(maxBytes, "byte")}"
                );
                return Task.FromException(new PublishRefusedException(failure));
            }
        }

        var pending = new Pending(packet, new(TaskCreationOptions.RunContinuationsAsynchronously));
        lock (_lock)
        {
            _waiting.Enqueue(pending);
            SendWaiting();
        }

        return pending.Acknowledged.Task;
    }

    public void HandlePubAck(MqttPubAckPacket answer)
    {
        lock (_lock)
        {
            if (!_inFlight.Remove(answer.PacketIdentifier, out var pending))
            {
                return;
            }

            if (answer.ReasonCode < MqttPubAckReasonCode.UnspecifiedError)
            {
                pending.Acknowledged.SetResult();
            }
            else
            {
                pending.Acknowledged.SetException(RefusalOf(pending.Packet, answer.ReasonCode));
            }

            SendWaiting();
        }
    }

    /// <summary>Fails every message that the broker has not acknowledged, and any that come later.</summary>
    public void Close()
    {
        lock (_lock)
        {
            _isClosed = true;
            SendWaiting();
        }
    }

    /// <summary>A receive maximum of 0 means that the broker has stated none.</summary>
    private static int WindowOf(MqttConnAckPacket connAck) =>
        connAck.ReceiveMaximum is > 0 and < MaxInFlight ? connAck.ReceiveMaximum : MaxInFlight;

    private static IOException RefusalOf(MqttPublishPacket packet, MqttPubAckReasonCode reason)
    {
        var failure = DescribeFailure(packet, $"the broker refused it: {BrokerConnection.Describe(reason)}");
        var isPermanent =
            reason
            is MqttPubAckReasonCode.NotAuthorized
                or MqttPubAckReasonCode.TopicNameInvalid
                or MqttPubAckReasonCode.PayloadFormatInvalid;
        return isPermanent ? new PublishRefusedException(failure) : new IOException(failure);
    }

    private static string DescribeFailure(MqttPublishPacket packet, string cause) =>
        $"Nothing was published on '{DisplayText.Printable(packet.Topic)}': {cause}.";

    private void SendWaiting()
    {
        if (_isClosed)
        {
            foreach (var lost in _inFlight.Values.Concat(_waiting))
            {
                lost.Acknowledged.SetException(
                    new IOException("The connection to the broker ended before it confirmed the message.")
                );
            }

            _inFlight.Clear();
            _waiting.Clear();
        }

        while (_inFlight.Count < _window && _waiting.TryDequeue(out var next))
        {
            // Identifiers run from 1 to just below the reserved one, and skip those still in flight.
            do
            {
                _identifier = (ushort)((_identifier % (ReservedIdentifier - 1)) + 1);
            } while (!_inFlight.TryAdd(_identifier, next));

            next.Packet.PacketIdentifier = _identifier;
            connection.Packets.Writer.Post(next.Packet);
        }
    }

    private sealed record Pending(MqttPublishPacket Packet, TaskCompletionSource Acknowledged);
}
