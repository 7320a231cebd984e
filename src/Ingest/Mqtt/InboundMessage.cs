namespace Sparewatch.Ingest.Mqtt;

/// <summary>A message that has come from a broker or one of its clients.</summary>
/// <param name="Retained">Whether the broker kept it from before the subscription, so that its age is unknown.</param>
internal readonly record struct InboundMessage(string Topic, ReadOnlyMemory<byte> Payload, bool Retained = false)
{
    /// <summary>
    /// A transport cuts a payload a little above this size, so that the receiver can still reject it.
    /// </summary>
    public const int MaxPayloadBytes = 4 << 20;
}

/// <summary>Tells a message's sender what became of it.</summary>
/// <remarks>It is called once, on a write loop's thread, so it must not block.</remarks>
internal interface IAcknowledger
{
    /// <summary>The message is on disk, and can be acknowledged.</summary>
    void Stored();

    /// <summary>The service stopped first. The message must not be acknowledged.</summary>
    void Dropped();
}

/// <summary>Takes the messages that a transport receives.</summary>
internal interface IMessageReceiver
{
    /// <summary>Queues a message, and waits while the queue is full.</summary>
    /// <remarks>
    /// The payload must stay valid until the acknowledger is called. Acknowledgers are called in the order in which
    /// their messages were queued.
    /// </remarks>
    ValueTask ReceiveAsync(InboundMessage message, IAcknowledger receipt, CancellationToken stop);
}
