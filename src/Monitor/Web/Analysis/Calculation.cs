using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Monitor.Web.Analysis;

/// <summary>Runs a page's calculations in the background, where each new one replaces the last.</summary>
internal sealed class Calculation : IDisposable
{
    // All tabs together get one core and this much memory, since the same process is watching spacecraft.
    private const int MaxMegabytes = 256;

    private static readonly SemaphoreSlim OneAtATime = new(1);

    private CancellationTokenSource _latest = new();

    public bool IsBusy { get; private set; }

    public string? Error { get; private set; }

    public static CompileLimits Limits(CancellationToken stop) =>
        new(MaxMegabytes) { Stop = stop, Advice = "the reliability command can be given more" };

    /// <param name="prepare">Reads the page's fields, and gives the work to do.</param>
    /// <param name="show">Gets the result, or null after an error. It is not called once a later run has begun.</param>
    public async Task RunAsync<T>(Func<Func<CancellationToken, T>> prepare, Action<T?> show)
        where T : class
    {
        _latest.Cancel();
        _latest = new CancellationTokenSource();
        var stop = _latest.Token;
        T? result = null;
        string? error = null;
        IsBusy = true;
        try
        {
            result = await RunInTurnAsync(prepare(), stop);
        }
        catch (Exception fault) when (fault is BadInputException or OperationCanceledException)
        {
            error = fault.Message;
        }

        if (!stop.IsCancellationRequested)
        {
            Error = error;
            IsBusy = false;
            show(result);
        }
    }

    public void Dispose() => _latest.Cancel();

    private static async Task<T> RunInTurnAsync<T>(Func<CancellationToken, T> work, CancellationToken stop)
    {
        await OneAtATime.WaitAsync(stop);
        try
        {
            return await Task.Factory.StartNew(
                () => work(stop),
                stop,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        finally
        {
            OneAtATime.Release();
        }
    }
}
