namespace Sparewatch.Ingest.Mqtt;

/// <param name="Retained">Whether the broker kept it from before the subscription, so that its age is unknown.</param>
internal readonly record struct InboundMessage(string Topic, ReadOnlyMemory<byte> Payload, bool Retained = false)
{
    /// <summary>A link holds no more of a payload than a little over this, which is enough for the receiver to refuse it by its size.</summary>
    public const int MaxPayload = 4 << 20;
}

/// <summary>Tells a message's sender what became of it. Called once, on the journal's thread, so it must not block.</summary>
internal interface IAcknowledger
{
    /// <summary>The message is on disk, and can be acknowledged.</summary>
    void Stored();

    /// <summary>The service stopped first. The message must not be acknowledged.</summary>
    void Dropped();
}

/// <summary>Where a link to a broker puts what it receives.</summary>
internal interface IMessageReceiver
{
    /// <summary>Queues a message, whose payload must stay valid until its receipt is called. Waits while the queue is full.</summary>
    /// <remarks>Receipts are called in the order in which messages were queued.</remarks>
    ValueTask ReceiveAsync(InboundMessage message, IAcknowledger receipt, CancellationToken stop);
}
