using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Does the jobs of a replay's shards side by side.</summary>
/// <remarks>
/// The caller takes jobs too, so a short round is over before another thread has woken, and waits for none. The threads
/// are not the pool's, because a job may wait for a write to InfluxDB that needs the pool.
/// </remarks>
internal sealed class ShardThreads : IDisposable
{
    private readonly BlockingCollection<Action> _jobs = [];
    private readonly SemaphoreSlim _done = new(initialCount: 0);
    private readonly List<Thread> _threads = [];
    private ExceptionDispatchInfo? _failure;

    /// <summary>Returns when all jobs have ended. If any failed, it throws the first error.</summary>
    public void RunAll(List<Action> jobs)
    {
        if (jobs.Count == 0)
        {
            return;
        }

        foreach (var job in jobs.Skip(1))
        {
            _jobs.Add(job);
        }

        while (_threads.Count < jobs.Count - 1)
        {
            var thread = new Thread(Work) { Name = "Replay shard", IsBackground = true };
            _threads.Add(thread);
            thread.Start();
        }

        Run(jobs[0]);
        while (_jobs.TryTake(out var job))
        {
            Run(job);
        }

        jobs.ForEach(_ => _done.Wait());
        _failure?.Throw();
    }

    public void Dispose()
    {
        _jobs.CompleteAdding();
        _threads.ForEach(thread => thread.Join());
        _jobs.Dispose();
        _done.Dispose();
    }

    private void Work()
    {
        foreach (var job in _jobs.GetConsumingEnumerable())
        {
            Run(job);
        }
    }

    private void Run(Action job)
    {
        try
        {
            job();
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(error), null);
        }

        _done.Release();
    }
}
