using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Sends one subscriber its messages, with no more unacknowledged than its Receive Maximum.</summary>
/// <remarks>
/// MQTTnet's server ignores that limit. Making it wait would also hold up its answers to pings, so the messages wait
/// here instead. Each is checked as it leaves, since it may have expired or been overtaken meanwhile.
/// </remarks>
internal sealed class SubscriberQueue(PacketWriter writer, IOutstandingCommands? commands)
{
    private readonly Lock _lock = new();
    private readonly Queue<(MqttPublishPacket Message, long QueuedAt)> _waiting = [];
    private readonly HashSet<ushort> _inFlight = [];
    private readonly ConcurrentQueue<ushort> _skipped = [];

    public int ReceiveMaximum { get; set; } = ushort.MaxValue;

    /// <summary>Sends a message, or queues it.</summary>
    /// <returns>False when the subscriber is too far behind to take it.</returns>
    public bool TryAdd(MqttPublishPacket message)
    {
        var now = Stopwatch.GetTimestamp();
        if (message.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtMostOnce)
        {
            SendIfCurrent(message, now);
            return true;
        }

        lock (_lock)
        {
            if (_waiting.Count + _inFlight.Count + _skipped.Count >= EmbeddedBroker.MaxQueuedMessages)
            {
                return false;
            }

            _waiting.Enqueue((message, now));
            SendWaiting();
            return true;
        }
    }

    /// <summary>Notes that the subscriber is done with a message, which makes room for the next.</summary>
    public void Acknowledge(ushort packetId)
    {
        lock (_lock)
        {
            _inFlight.Remove(packetId);
            SendWaiting();
        }
    }

    /// <summary>Takes the id of a message that was never sent, and that the subscriber will not acknowledge.</summary>
    public bool TryTakeSkipped(out ushort packetId) => _skipped.TryDequeue(out packetId);

    private void SendWaiting()
    {
        while (_inFlight.Count < ReceiveMaximum && _waiting.TryDequeue(out var next))
        {
            if (SendIfCurrent(next.Message, next.QueuedAt))
            {
                _inFlight.Add(next.Message.PacketIdentifier);
            }
            else
            {
                _skipped.Enqueue(next.Message.PacketIdentifier);
            }
        }
    }

    /// <returns>False for a message that has expired or been overtaken.</returns>
    private bool SendIfCurrent(MqttPublishPacket message, long queuedAt)
    {
        if (SecondsLeft(message, queuedAt) is { } seconds)
        {
            if (seconds < 1)
            {
                return false;
            }

            message.MessageExpiryInterval = (uint)Math.Min(seconds, uint.MaxValue);
        }

        writer.Post(message);
        return true;
    }

    /// <returns>Null for a message that never expires.</returns>
    private long? SecondsLeft(MqttPublishPacket message, long queuedAt)
    {
        if (commands is not null && Topics.IsCommands(message.Topic))
        {
            var timeLeft = commands.TimeLeft(message.Topic, message.Payload.ToArray()) ?? TimeSpan.Zero;
            return (long)timeLeft.TotalSeconds;
        }

        if (message.MessageExpiryInterval == 0)
        {
            return null;
        }

        return message.MessageExpiryInterval - (long)Stopwatch.GetElapsedTime(queuedAt).TotalSeconds;
    }
}
