using System.Collections.Concurrent;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Plays a replay of files while another thread reads its next batches.</summary>
internal static class ReadAhead
{
    /// <summary>This many full batches may wait. It evens out the two threads' paces, and bounds the memory.</summary>
    private const int MaxWaitingBatches = 2;

    /// <summary>An error on either side ends both, and is thrown once the reading thread has ended.</summary>
    /// <param name="source">Reads the input into a sink, until its token is cancelled.</param>
    public static void Play(FileReplay replay, Action<IInputSink, CancellationToken> source, CancellationToken stop)
    {
        using var stopReading = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var full = new BlockingCollection<ReplayBatch>(MaxWaitingBatches);
        var empty = new ConcurrentQueue<ReplayBatch>();

        ReplayBatch HandOver(ReplayBatch batch)
        {
            full.Add(batch, stopReading.Token);
            return empty.TryDequeue(out var next) ? next : new ReplayBatch();
        }

        void Read()
        {
            try
            {
                replay.Read(sink => source(sink, stopReading.Token), HandOver);
            }
            finally
            {
                full.CompleteAdding();
            }
        }

        var reading = Task.Factory.StartNew(
            Read,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            foreach (var batch in full.GetConsumingEnumerable(stop))
            {
                replay.Play(batch);
                empty.Enqueue(batch);
            }
        }
        catch
        {
            stopReading.Cancel();
            reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            throw;
        }

        reading.GetAwaiter().GetResult();
        replay.Finish();
    }
}
