using System.Threading.Channels;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>A part of a message or, with <paramref name="Input"/>, input from inside the process.</summary>
/// <param name="Clock">The journal's clock for it, when that is not the present.</param>
internal readonly record struct WorkItem(
    IAcknowledger Acknowledger,
    InputBatch? Batch = null,
    Action<JournalWriter>? Input = null,
    DateTime? Clock = null
);

/// <summary>The queue in front of a write loop. Those who add to it bound it, and it never drops.</summary>
internal sealed class WorkQueue : IDisposable
{
    private readonly Channel<WorkItem> _waiting = Channel.CreateUnbounded<WorkItem>();
    private readonly ManualResetEventSlim _wakeUp = new(false, spinCount: 0);

    public int Count => _waiting.Reader.Count;

    /// <summary>If the queue is closed, the sender is told that its input was dropped.</summary>
    public void Add(in WorkItem work)
    {
        if (!_waiting.Writer.TryWrite(work))
        {
            work.Acknowledger.Dropped();
        }
        else if (!_wakeUp.IsSet)
        {
            _wakeUp.Set();
        }
    }

    public bool TryTake(out WorkItem work) => _waiting.Reader.TryRead(out work);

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

    public void Close() => _waiting.Writer.TryComplete();

    public void Dispose() => _wakeUp.Dispose();
}
