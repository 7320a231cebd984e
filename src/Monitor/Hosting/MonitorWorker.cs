using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Runs the link, the journal and the outputs, and stops them in that order of need: input first, the journal last.</summary>
internal sealed class MonitorWorker(LiveService service) : BackgroundService
{
    /// <summary>Outputs get this long to catch up at a stop. What is left goes out after the next start.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using CancellationTokenSource input = new(),
            finish = new(),
            abandon = new();
        var journal = Task.Factory.StartNew(
            service.RunWriteLoop,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var link = Task.WhenAll(service.Link.RunAsync(service.WriteLoop, input.Token), NoteSessionAsync(input.Token));
        var outputs = Task.WhenAll(
            service.Outputs.Select(output =>
                Task.Run(() => output.RunAsync(finish.Token, abandon.Token), CancellationToken.None)
            )
        );

        await Task.WhenAny(journal, link, Task.Delay(Timeout.Infinite, stoppingToken));
        service.Faults.Stop();
        await input.CancelAsync();
        await link.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        abandon.CancelAfter(Farewell);
        await finish.CancelAsync();
        await outputs.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        service.WriteLoop.Stop();
        await Task.WhenAll(journal, link, outputs);
    }

    private async Task NoteSessionAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested && !service.Link.Status.Ready)
        {
            await Task.Delay(100, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (service.Link.Status.Ready)
        {
            service.NoteSession();
        }
    }
}
