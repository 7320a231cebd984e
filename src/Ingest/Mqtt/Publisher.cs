using System.Diagnostics;
using System.Text;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Publishes in order, within the limits that the broker states, and finds out what it refuses.</summary>
/// <remarks>
/// Many brokers refuse a message by hanging up, which does not say which one they meant. So the messages that were in
/// flight are kept for the next connection, and sent there one at a time. One that keeps ending the connection is
/// refused, and for a while so are the later ones on its topic. Any other loss of the connection fails all messages,
/// so that none waits here through an outage.
/// </remarks>
internal sealed class Publisher(TimeSpan retryAfterHangUp)
{
    /// <summary>The packet identifiers above this are left to the subscriptions that share the connection.</summary>
    public const ushort MaxIdentifier = 65_000;

    private const int MaxInFlight = 1000;

    /// <summary>All of a PUBLISH but its topic and payload: the lengths, the identifier and the expiry.</summary>
    private const int MaxHeaderBytes = 15;

    private readonly Lock _lock = new();
    private readonly RefusedTopics _refusedTopics = new(retryAfterHangUp);
    private readonly Dictionary<ushort, Pending> _inFlight = [];

    /// <summary>MQTT does not confirm a message at QoS 0, so the answer to a ping that follows it does.</summary>
    private readonly Queue<(long Ping, ushort Identifier)> _awaitingPing = [];
    private Queue<Pending> _waiting = [];
    private BrokerConnection? _connection;
    private long _pingsAnswered;
    private long _published;
    private ushort _identifier;
    private bool _isSendingAlone;

    /// <summary>Why no message is taken. It is null while connected, and between a hang-up and the next try.</summary>
    private string? _fault = "The broker is not connected yet.";

    /// <summary>Completes when the broker has confirmed the message.</summary>
    public Task PublishAsync(MqttPublishPacket packet)
    {
        lock (_lock)
        {
            if (_fault is not null)
            {
                return Task.FromException(new IOException(_fault));
            }

            var pending = new Pending(packet, _published++);
            _waiting.Enqueue(pending);
            SendWaiting();
            return pending.Confirmed.Task;
        }
    }

    public void Attach(BrokerConnection connection)
    {
        lock (_lock)
        {
            _connection = connection;
            _pingsAnswered = 0;
            _fault = null;
            SendWaiting();
        }
    }

    public void HandlePubAck(MqttPubAckPacket answer)
    {
        lock (_lock)
        {
            Complete(answer.PacketIdentifier, answer.ReasonCode);
            SendWaiting();
        }
    }

    public void HandlePingResponse()
    {
        lock (_lock)
        {
            _pingsAnswered++;
            while (_awaitingPing.TryPeek(out var next) && next.Ping <= _pingsAnswered)
            {
                Complete(_awaitingPing.Dequeue().Identifier, MqttPubAckReasonCode.Success);
            }

            SendWaiting();
        }
    }

    /// <summary>Counts a hang-up against the messages in flight, and keeps the rest for the next connection.</summary>
    /// <returns>Whether any message was in flight.</returns>
    public bool HandleHangUp(HangUpException hangUp)
    {
        lock (_lock)
        {
            var suspects = _inFlight.Values.ToList();
            foreach (var suspect in suspects)
            {
                suspect.HangUps++;
            }

            if (suspects is [var only] && IsRefused(only))
            {
                var cause = $"the broker hangs up on it{hangUp.ReasonSuffix}";
                _refusedTopics.Add(only.Topic, cause);
                only.Confirmed.SetException(new PublishRefusedException(only.Topic, cause));
                _inFlight.Clear();
            }

            Detach();
            return suspects.Count > 0;
        }
    }

    /// <summary>Lets go of a connection that has ended, and keeps all messages for the next one.</summary>
    public void Detach()
    {
        lock (_lock)
        {
            _waiting = new([.. _inFlight.Values.OrderBy(pending => pending.Order), .. _waiting]);
            _inFlight.Clear();
            _awaitingPing.Clear();
            _connection = null;
        }
    }

    /// <summary>Fails every message that the broker has not confirmed, and any that come before it is back.</summary>
    public void Fail(string fault)
    {
        lock (_lock)
        {
            Detach();
            _fault = fault;
            while (_waiting.TryDequeue(out var lost))
            {
                lost.Confirmed.SetException(new IOException(fault));
            }
        }
    }

    private static IOException ErrorOf(string topic, MqttPubAckReasonCode reason)
    {
        var refusal = new PublishRefusedException(topic, $"the broker refused it: {BrokerConnection.Describe(reason)}");
        var willPass = reason is MqttPubAckReasonCode.QuotaExceeded or MqttPubAckReasonCode.PacketIdentifierInUse;
        return willPass ? new IOException(refusal.Message) : refusal;
    }

    private bool IsRefused(Pending pending) =>
        pending.HangUps >= HangUpException.CountForRefusal || _refusedTopics.Contains(pending.Topic);

    private void Complete(ushort identifier, MqttPubAckReasonCode reason)
    {
        if (!_inFlight.Remove(identifier, out var pending))
        {
            return;
        }

        _refusedTopics.Remove(pending.Topic);
        if (reason < MqttPubAckReasonCode.UnspecifiedError)
        {
            pending.Confirmed.SetResult();
        }
        else
        {
            pending.Confirmed.SetException(ErrorOf(pending.Topic, reason));
        }
    }

    private void SendWaiting()
    {
        while (_connection is { } connection && _waiting.TryPeek(out var next))
        {
            if (FindObstacle(next, connection) is { } obstacle)
            {
                _waiting.Dequeue().Confirmed.SetException(obstacle);
                continue;
            }

            var isSuspect = next.HangUps > 0 || _refusedTopics.Contains(next.Topic);
            var window = isSuspect || _isSendingAlone ? 1 : Math.Min(connection.MaxInFlight, MaxInFlight);
            if (_inFlight.Count >= window)
            {
                return;
            }

            _isSendingAlone = isSuspect;
            Send(_waiting.Dequeue(), connection);
        }
    }

    /// <summary>Why a message must not be sent, or null.</summary>
    private IOException? FindObstacle(Pending pending, BrokerConnection connection)
    {
        if (_refusedTopics.FindCause(pending.Topic) is { } cause)
        {
            return new PublishRefusedException(pending.Topic, cause);
        }

        var bytes = MaxHeaderBytes + Encoding.UTF8.GetByteCount(pending.Topic) + pending.Packet.Payload.Length;
        if (bytes > connection.MaxPacketBytes)
        {
            var limit = DisplayText.Count(connection.MaxPacketBytes, "byte");
            return new PublishRefusedException(pending.Topic, $"the broker takes at most {limit}");
        }

        return pending.SecondsLeft <= 0 ? new IOException("The message expired before it could be sent.") : null;
    }

    private void Send(Pending pending, BrokerConnection connection)
    {
        // Identifiers start at 1, and skip those still in flight.
        do
        {
            _identifier = (ushort)((_identifier % MaxIdentifier) + 1);
        } while (!_inFlight.TryAdd(_identifier, pending));

        var packet = new MqttPublishPacket
        {
            Topic = pending.Topic,
            Payload = pending.Packet.Payload,
            Retain = pending.Packet.Retain && connection.TakesRetained,
            MessageExpiryInterval = pending.SecondsLeft is { } seconds ? (uint)Math.Max(1, seconds) : 0,
        };
        if (pending.Packet.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtLeastOnce && connection.TakesQos1)
        {
            packet.QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce;
            packet.PacketIdentifier = _identifier;
            connection.Packets.Writer.Post(packet);
        }
        else
        {
            connection.Packets.Writer.Post(packet);
            _awaitingPing.Enqueue((connection.Ping(), _identifier));
        }
    }

    /// <summary>A message that the broker has yet to confirm.</summary>
    private sealed class Pending(MqttPublishPacket packet, long order)
    {
        private readonly long _createdAt = Stopwatch.GetTimestamp();

        public MqttPublishPacket Packet => packet;

        public string Topic => packet.Topic;

        public long Order => order;

        public TaskCompletionSource Confirmed { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        /// <summary>How often the broker has hung up while the message was in flight.</summary>
        public int HangUps { get; set; }

        /// <summary>Null for a message that never expires.</summary>
        public long? SecondsLeft =>
            packet.MessageExpiryInterval == 0
                ? null
                : packet.MessageExpiryInterval - (long)Stopwatch.GetElapsedTime(_createdAt).TotalSeconds;
    }
}
