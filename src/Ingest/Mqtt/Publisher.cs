using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Publishes at QoS 1 on one connection, with no more messages in flight than the broker allows.</summary>
internal sealed class Publisher(BrokerConnection connection)
{
    /// <summary>Kept for the one subscription that shares the connection.</summary>
    public const ushort ReservedIdentifier = ushort.MaxValue;

    private const int MaxWindow = 1000;

    private readonly Lock _gate = new();
    private readonly Queue<Pending> _waiting = [];
    private readonly Dictionary<ushort, Pending> _inFlight = [];
    private readonly int _window = connection.Welcome.ReceiveMaximum is > 0 and < MaxWindow and var most
        ? most
        : MaxWindow;
    private ushort _identifier;
    private bool _ended;

    public Task PublishAsync(MqttPublishPacket packet)
    {
        if (connection.IsMqtt5)
        {
            // Breaking either limit would end the connection. The slack covers the header, and a topic of the widest characters.
            packet.Retain &= connection.Welcome.RetainAvailable;
            if (
                connection.Welcome.MaximumPacketSize is > 0 and var largest
                && packet.Payload.Length + (3 * packet.Topic.Length) + 16 > largest
            )
            {
                return Task.FromException(
                    new PublishRefusedException(
                        Failure(packet, $"the broker takes at most {DisplayText.Count(largest, "byte")}")
                    )
                );
            }
        }

        var pending = new Pending(packet, new(TaskCreationOptions.RunContinuationsAsynchronously));
        lock (_gate)
        {
            _waiting.Enqueue(pending);
            SendWaiting();
        }

        return pending.Taken.Task;
    }

    public void Answered(MqttPubAckPacket answer)
    {
        lock (_gate)
        {
            if (!_inFlight.Remove(answer.PacketIdentifier, out var pending))
            {
                return;
            }

            if (answer.ReasonCode < MqttPubAckReasonCode.UnspecifiedError)
            {
                pending.Taken.SetResult();
            }
            else
            {
                var failure = Failure(
                    pending.Packet,
                    $"the broker refused it: {BrokerConnection.Words(answer.ReasonCode)}"
                );
                var lasting =
                    answer.ReasonCode
                    is MqttPubAckReasonCode.NotAuthorized
                        or MqttPubAckReasonCode.TopicNameInvalid
                        or MqttPubAckReasonCode.PayloadFormatInvalid;
                pending.Taken.SetException(lasting ? new PublishRefusedException(failure) : new IOException(failure));
            }

            SendWaiting();
        }
    }

    public void End()
    {
        lock (_gate)
        {
            _ended = true;
            SendWaiting();
        }
    }

    private static string Failure(MqttPublishPacket packet, string cause) =>
        $"Nothing was published on '{DisplayText.Printable(packet.Topic)}': {cause}.";

    private void SendWaiting()
    {
        if (_ended)
        {
            foreach (var lost in _inFlight.Values.Concat(_waiting))
            {
                lost.Taken.SetException(
                    new IOException("The connection to the broker ended before it confirmed the message.")
                );
            }

            _inFlight.Clear();
            _waiting.Clear();
        }

        while (_inFlight.Count < _window && _waiting.TryDequeue(out var next))
        {
            do
            {
                _identifier = (ushort)((_identifier % (ReservedIdentifier - 1)) + 1);
            } while (!_inFlight.TryAdd(_identifier, next));

            next.Packet.PacketIdentifier = _identifier;
            connection.Packets.Writer.Post(next.Packet);
        }
    }

    private sealed record Pending(MqttPublishPacket Packet, TaskCompletionSource Taken);
}
