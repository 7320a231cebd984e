namespace Sparewatch.Ingest.Storage;

/// <summary>Runs slow work outside the thread pool, whose few threads carry the input and the alarms.</summary>
internal static class OwnThread
{
    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
