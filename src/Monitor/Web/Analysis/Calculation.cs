using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Monitor.Web.Analysis;

/// <summary>Runs a page's calculations in the background, where each new one replaces the last.</summary>
internal sealed class Calculation : IDisposable
{
    /// <summary>All tabs together get one core, since the same process is watching spacecraft.</summary>
    private static readonly SemaphoreSlim Turn = new(1);

    private CancellationTokenSource _latest = new();

    public bool Busy { get; private set; }

    public string? Error { get; private set; }

    public static CompileLimits Limits(CancellationToken stop) =>
        new(Megabytes: 256) { Stop = stop, Advice = "the reliability command can be given more" };

    /// <param name="prepare">Reads the page's fields, and gives the work to do.</param>
    /// <param name="show">Gets the result, or null after an <see cref="Error"/>. It is not called once a later calculation has begun.</param>
    public async Task RunAsync<T>(Func<Func<CancellationToken, T>> prepare, Action<T?> show)
        where T : class
    {
        _latest.Cancel();
        var stop = (_latest = new CancellationTokenSource()).Token;
        T? result = null;
        string? error = null;
        Busy = true;
        try
        {
            var work = prepare();
            await Turn.WaitAsync(stop);
            try
            {
                result = await Task.Factory.StartNew(
                    () => work(stop),
                    stop,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                );
            }
            finally
            {
                Turn.Release();
            }
        }
        catch (Exception fault) when (fault is BadInputException or OperationCanceledException)
        {
            error = fault.Message;
        }

        if (!stop.IsCancellationRequested)
        {
            Error = error;
            Busy = false;
            show(result);
        }
    }

    public void Dispose() => _latest.Cancel();
}
