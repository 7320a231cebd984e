using System.Buffers;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>One MQTT connection, at either end, which acknowledges a message only once the receiver has stored it.</summary>
/// <remarks>
/// A receipt belongs to the connection that its message came on, so it cannot acknowledge another message on a later one.
/// Nothing is queued here: while the receiver is full the socket is not read, and TCP holds the sender back.
/// </remarks>
internal sealed class PacketConnection : IDisposable
{
    /// <summary>A sender that allows itself no more messages in flight than this is waiting for us, so a pause would only slow it.</summary>
    private const int SmallWindow = 32;

    private const int MaxPauseMs = 10;

    private static readonly TimeSpan MaxSettling = TimeSpan.FromSeconds(3);

    private readonly Stream _stream;
    private readonly Receipt _unacknowledged;
    private int _awaitedReceipts;

    public PacketConnection(Stream stream, MqttProtocolVersion version)
    {
        _stream = stream;
        var buffer = new MqttBufferWriter(1024, 65535);
        Formatter = version == MqttProtocolVersion.Unknown ? new(buffer) : new(version, buffer);
        Reader = new PacketReader(stream, Formatter);
        Writer = new PacketWriter(stream, Formatter);
        _unacknowledged = new Receipt(this, null);
    }

    public MqttPacketFormatterAdapter Formatter { get; }

    public PacketReader Reader { get; }

    public PacketWriter Writer { get; }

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

        var receipt = packet.QualityOfServiceLevel switch
        {
            MqttQualityOfServiceLevel.AtMostOnce => _unacknowledged,
            MqttQualityOfServiceLevel.AtLeastOnce => new Receipt(
                this,
                new MqttPubAckPacket { PacketIdentifier = packet.PacketIdentifier }
            ),
            _ => new Receipt(this, new MqttPubRecPacket { PacketIdentifier = packet.PacketIdentifier }),
        };
        var payload = packet.Payload.IsSingleSegment ? packet.Payload.First : packet.Payload.ToArray();
        await receiver.ReceiveAsync(new InboundMessage(packet.Topic, payload, retained), receipt, stop);

        // Waking for each message of a flood costs both ends more than the message does, so let the next ones gather in the socket.
        if (Interlocked.Increment(ref _awaitedReceipts) is > SmallWindow and var awaited && Reader.HasCaughtUp)
        {
            await Task.Delay(Math.Min(2 * awaited / SmallWindow, MaxPauseMs), stop);
        }
    }

    /// <summary>Waits briefly for the last receipts and sends their acknowledgements, so that a clean stop repeats nothing.</summary>
    public async Task SettleAsync()
    {
        var deadline = Task.Delay(MaxSettling);
        while ((Volatile.Read(ref _awaitedReceipts) > 0 || !Writer.Flushed.IsCompleted) && !deadline.IsCompleted)
        {
            await Task.Delay(5);
        }
    }

    public void Dispose() => _stream.Dispose();

    private sealed class Receipt(PacketConnection connection, MqttPacket? acknowledgement) : IAcknowledger
    {
        public void Stored()
        {
            if (acknowledgement is not null)
            {
                connection.Writer.Post(acknowledgement);
            }

            Interlocked.Decrement(ref connection._awaitedReceipts);
        }

        // A sender repeats a message only on a new connection.
        public void Dropped()
        {
            connection.Dispose();
            Interlocked.Decrement(ref connection._awaitedReceipts);
        }
    }
}
