using System.Threading.Channels;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>A message from the broker or, with <paramref name="Input"/>, input from inside the process.</summary>
/// <param name="OwnClock">Whether <paramref name="Arrival"/> is to be the journal's clock, as when a simulation fills in history.</param>
internal readonly record struct Work(
    IAcknowledger Receipt,
    DateTime Arrival,
    InboundMessage Message,
    Action<JournalWriter>? Input = null,
    bool OwnClock = false
);

/// <summary>What waits for the journal, bounded in number and in bytes. A full queue holds its senders back; it never drops.</summary>
internal sealed class WorkQueue : IDisposable
{
    private const int MaxWaiting = 4096;
    private const int MaxBytes = 16 << 20;

    private readonly Channel<Work> _waiting = Channel.CreateBounded<Work>(
        new BoundedChannelOptions(MaxWaiting) { SingleReader = true }
    );
    private readonly ManualResetEventSlim _stirred = new(false, spinCount: 0);
    private long _bytes;

    public int Count => _waiting.Reader.Count;

    public ValueTask AddAsync(Work work, CancellationToken stop)
    {
        if (Volatile.Read(ref _bytes) >= MaxBytes || !_waiting.Writer.TryWrite(work))
        {
            return AddWhenFreeAsync(work, stop);
        }

        Added(work);
        return ValueTask.CompletedTask;
    }

    public bool TryTake(out Work work)
    {
        var taken = _waiting.Reader.TryRead(out work);
        Interlocked.Add(ref _bytes, -work.Message.Payload.Length);
        return taken;
    }

    /// <summary>Ends the reader's wait although nothing was queued.</summary>
    public void Stir() => _stirred.Set();

    public void Wait(TimeSpan longest)
    {
        if (Count == 0)
        {
            _stirred.Wait(longest);
        }

        _stirred.Reset();
    }

    /// <summary>Whatever is added from now on is told that it was dropped.</summary>
    public void Close() => _waiting.Writer.TryComplete();

    public void Dispose() => _stirred.Dispose();

    private void Added(in Work work)
    {
        Interlocked.Add(ref _bytes, work.Message.Payload.Length);
        if (!_stirred.IsSet)
        {
            _stirred.Set();
        }
    }

    private async ValueTask AddWhenFreeAsync(Work work, CancellationToken stop)
    {
        while (Volatile.Read(ref _bytes) >= MaxBytes)
        {
            await Task.Delay(1, stop);
        }

        try
        {
            await _waiting.Writer.WriteAsync(work, stop);
            Added(work);
        }
        catch (ChannelClosedException)
        {
            work.Receipt.Dropped();
        }
    }
}
