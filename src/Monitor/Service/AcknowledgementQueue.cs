using Sparewatch.Ingest.Mqtt;

namespace Sparewatch.Monitor.Service;

/// <summary>Acknowledges messages in the order of their arrival, each once all its shards have stored their parts.</summary>
/// <remarks>It also bounds what is on its way to the shards. When it is full it holds senders back, and never drops.</remarks>
internal sealed class AcknowledgementQueue
{
    // These two bound the memory that waiting input takes, whether its messages are small or large.
    private const int MaxMessages = 4096;
    private const int MaxValues = 200_000;

    private readonly Lock _lock = new();
    private readonly Queue<Receipt> _waiting = [];
    private readonly Signal _hasRoom = new();
    private int _values;
    private volatile bool _isFull;

    public bool IsFull => _isFull;

    public async ValueTask WaitForRoomAsync(CancellationToken stop)
    {
        while (true)
        {
            var hasRoom = _hasRoom.Next;
            if (!_isFull)
            {
                return;
            }

            await hasRoom.WaitAsync(stop);
        }
    }

    /// <summary>Queues a message. The receipt must hear once of each part before the sender does.</summary>
    /// <param name="values">How many samples and events the message holds.</param>
    /// <param name="buffer">Holds its samples, and is released when all parts are stored.</param>
    public IAcknowledger Add(IAcknowledger sender, int parts, int values, SampleBuffer buffer)
    {
        var receipt = new Receipt(this, sender, parts, values, buffer);
        lock (_lock)
        {
            _waiting.Enqueue(receipt);
            _values += values;
            AnswerFinished();
        }

        return receipt;
    }

    private void FinishPart(Receipt receipt, bool isStored)
    {
        lock (_lock)
        {
            receipt.PartsLeft--;
            receipt.IsDropped |= !isStored;
            AnswerFinished();
        }
    }

    private void AnswerFinished()
    {
        while (_waiting.TryPeek(out var oldest) && oldest.PartsLeft == 0)
        {
            _waiting.Dequeue();
            _values -= oldest.Values;
            oldest.AnswerSender();
        }

        var wasFull = _isFull;
        _isFull = _waiting.Count >= MaxMessages || _values >= MaxValues;
        if (wasFull && !_isFull)
        {
            _hasRoom.Raise();
        }
    }

    private sealed class Receipt(
        AcknowledgementQueue queue,
        IAcknowledger sender,
        int parts,
        int values,
        SampleBuffer buffer
    ) : IAcknowledger
    {
        public int PartsLeft { get; set; } = parts;

        public bool IsDropped { get; set; }

        public int Values => values;

        public void Stored() => queue.FinishPart(this, isStored: true);

        public void Dropped() => queue.FinishPart(this, isStored: false);

        public void AnswerSender()
        {
            if (IsDropped)
            {
                // A part that was given up may still lie in a queue, so its buffer is never used again.
                sender.Dropped();
            }
            else
            {
                buffer.Release();
                sender.Stored();
            }
        }
    }
}
