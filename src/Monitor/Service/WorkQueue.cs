using System.Threading.Channels;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>A message from the broker or, with <paramref name="Input"/>, input from inside the process.</summary>
/// <param name="SetsClock">
/// Whether <paramref name="Arrival"/> becomes the journal's clock, as when a simulation fills in history.
/// </param>
internal readonly record struct WorkItem(
    IAcknowledger Acknowledger,
    DateTime Arrival,
    InboundMessage Message,
    Action<JournalWriter>? Input = null,
    bool SetsClock = false
);

/// <summary>The queue in front of the write loop. When it is full it holds its senders back, and never drops.</summary>
internal sealed class WorkQueue : IDisposable
{
    // These two bound the memory that waiting input takes, whether its messages are small or large.
    private const int MaxItems = 4096;
    private const int MaxPayloadBytes = 16 << 20;

    private readonly Channel<WorkItem> _waiting = Channel.CreateBounded<WorkItem>(
        new BoundedChannelOptions(MaxItems) { SingleReader = true }
    );
    private readonly ManualResetEventSlim _wakeUp = new(false, spinCount: 0);
    private long _bytes;

    public int Count => _waiting.Reader.Count;

    public ValueTask AddAsync(WorkItem work, CancellationToken stop)
    {
        if (Volatile.Read(ref _bytes) >= MaxPayloadBytes || !_waiting.Writer.TryWrite(work))
        {
            return AddWhenFreeAsync(work, stop);
        }

        OnAdded(work);
        return ValueTask.CompletedTask;
    }

    public bool TryTake(out WorkItem work)
    {
        var taken = _waiting.Reader.TryRead(out work);
        Interlocked.Add(ref _bytes, -work.Message.Payload.Length);
        return taken;
    }

    /// <summary>Ends the reader's wait although nothing was queued.</summary>
    public void Wake() => _wakeUp.Set();

    public void Wait(TimeSpan timeout)
    {
        if (Count == 0)
        {
            _wakeUp.Wait(timeout);
        }

        _wakeUp.Reset();
    }

    /// <summary>Closes the queue. The sender of anything added later is told that it was dropped.</summary>
    public void Close() => _waiting.Writer.TryComplete();

    public void Dispose() => _wakeUp.Dispose();

    private void OnAdded(in WorkItem work)
    {
        Interlocked.Add(ref _bytes, work.Message.Payload.Length);
        if (!_wakeUp.IsSet)
        {
            _wakeUp.Set();
        }
    }

    private async ValueTask AddWhenFreeAsync(WorkItem work, CancellationToken stop)
    {
        while (Volatile.Read(ref _bytes) >= MaxPayloadBytes)
        {
            await Task.Delay(1, stop);
        }

        try
        {
            await _waiting.Writer.WriteAsync(work, stop);
            OnAdded(work);
        }
        catch (ChannelClosedException)
        {
            work.Acknowledger.Dropped();
        }
    }
}
