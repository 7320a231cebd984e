namespace Sparewatch.Monitor.Service;

/// <summary>Wakes everyone who waits. Take <see cref="Next"/> before looking at the state, and no wake-up is missed.</summary>
internal sealed class Signal
{
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Next => Volatile.Read(ref _next).Task;

    public void Give() =>
        Interlocked.Exchange(ref _next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
}
