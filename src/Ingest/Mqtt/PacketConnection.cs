using System.Buffers;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Either end of an MQTT connection. It acknowledges a message only once the receiver has stored it.</summary>
/// <remarks>
/// An acknowledger belongs to the connection that its message came on, so it cannot acknowledge another message on a
/// later one. Nothing is queued here: while the receiver is full the socket is not read, and TCP holds the sender back.
/// </remarks>
internal sealed class PacketConnection : IDisposable
{
    /// <summary>
    /// A sender with no more messages in flight than this is waiting for us, so a pause would slow it.
    /// </summary>
    private const int SmallWindowMessages = 32;

    // The pause in a flood grows with the messages in flight. Both values are only tuned.
    private const int PauseMsPerWindow = 2;
    private const int MaxPauseMs = 10;

    private const int InitialEncodeBufferBytes = 1024;
    private const int MaxEncodeBufferBytes = 65535;

    private static readonly TimeSpan MaxFlushWait = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan FlushPollInterval = TimeSpan.FromMilliseconds(5);

    private readonly Stream _stream;

    /// <summary>Shared by all messages at QoS 0, which get no acknowledgement.</summary>
    private readonly Acknowledger _qos0Acknowledger;
    private int _messagesInFlight;

    public PacketConnection(Stream stream, MqttProtocolVersion version)
    {
        _stream = stream;
        var buffer = new MqttBufferWriter(InitialEncodeBufferBytes, MaxEncodeBufferBytes);
        Formatter = version == MqttProtocolVersion.Unknown ? new(buffer) : new(version, buffer);
        Reader = new PacketReader(stream, Formatter);
        Writer = new PacketWriter(stream, Formatter);
        _qos0Acknowledger = new Acknowledger(this, acknowledgement: null);
    }

    public MqttPacketFormatterAdapter Formatter { get; }

    public PacketReader Reader { get; }

    public PacketWriter Writer { get; }

    /// <summary>Hands a message to the receiver. The acknowledgement is sent later, once it has been stored.</summary>
    public async ValueTask DeliverAsync(
        MqttPublishPacket packet,
        bool retained,
        IMessageReceiver receiver,
        CancellationToken stop
    )
    {
        if (Writer.IsBacklogged)
        {
            await Writer.Flushed.WaitAsync(stop);
        }

        var acknowledger = AcknowledgerFor(packet);
        var payload = packet.Payload.IsSingleSegment ? packet.Payload.First : packet.Payload.ToArray();
        await receiver.ReceiveAsync(new InboundMessage(packet.Topic, payload, retained), acknowledger, stop);

        // Waking for each message of a flood costs both ends more than the message does.
        // A short pause lets the next ones gather in the socket.
        var inFlight = Interlocked.Increment(ref _messagesInFlight);
        if (inFlight > SmallWindowMessages && Reader.HasCaughtUp)
        {
            await Task.Delay(Math.Min(PauseMsPerWindow * inFlight / SmallWindowMessages, MaxPauseMs), stop);
        }
    }

    /// <summary>Waits briefly until the last acknowledgements are sent, so that a clean stop repeats nothing.</summary>
    public async Task FlushAcknowledgementsAsync()
    {
        var deadline = Task.Delay(MaxFlushWait);
        while (HasPendingWork() && !deadline.IsCompleted)
        {
            await Task.Delay(FlushPollInterval);
        }
    }

    public void Dispose() => _stream.Dispose();

    private bool HasPendingWork() => Volatile.Read(ref _messagesInFlight) > 0 || !Writer.Flushed.IsCompleted;

    private Acknowledger AcknowledgerFor(MqttPublishPacket packet)
    {
        var id = packet.PacketIdentifier;
        return packet.QualityOfServiceLevel switch
        {
            MqttQualityOfServiceLevel.AtMostOnce => _qos0Acknowledger,
            MqttQualityOfServiceLevel.AtLeastOnce => new(this, new MqttPubAckPacket { PacketIdentifier = id }),
            _ => new(this, new MqttPubRecPacket { PacketIdentifier = id }),
        };
    }

    private sealed class Acknowledger(PacketConnection connection, MqttPacket? acknowledgement) : IAcknowledger
    {
        public void Stored()
        {
            if (acknowledgement is not null)
            {
                connection.Writer.Post(acknowledgement);
            }

            Interlocked.Decrement(ref connection._messagesInFlight);
        }

        // A sender repeats a message only on a new connection, so this one is closed.
        public void Dropped()
        {
            connection.Dispose();
            Interlocked.Decrement(ref connection._messagesInFlight);
        }
    }
}
