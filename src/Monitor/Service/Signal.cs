namespace Sparewatch.Monitor.Service;

/// <summary>Wakes every task that waits for the next change.</summary>
/// <remarks>Take <see cref="Next"/> before reading the state, so that no change is missed.</remarks>
internal sealed class Signal
{
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Next => Volatile.Read(ref _next).Task;

    public void Raise()
    {
        var following = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var awaited = Interlocked.Exchange(ref _next, following);
        awaited.SetResult();
    }
}
