using Sparewatch.Ingest.Mqtt;

namespace Sparewatch.Monitor.Service;

/// <summary>Turns the fate of some input into a task, which fails if the input is dropped.</summary>
internal sealed class AwaitableAcknowledger()
    : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously),
        IAcknowledger
{
    /// <summary>Tells others how such a task has ended.</summary>
    public static void PassOn(Task stored, IEnumerable<IAcknowledger> others)
    {
        foreach (var other in others)
        {
            if (stored.IsCompletedSuccessfully)
            {
                other.Stored();
            }
            else
            {
                other.Dropped();
            }
        }
    }

    public void Stored() => SetResult();

    public void Dropped() => SetException(new IOException("The service stopped before this was stored."));
}
