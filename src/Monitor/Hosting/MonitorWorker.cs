using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Runs the link to the broker, the write loop and the outputs.</summary>
/// <remarks>
/// A stop ends the input first, then the outputs, and the write loop last, since the other two need it to store their
/// last messages and cursors.
/// </remarks>
internal sealed partial class MonitorWorker(
    MqttTransport link,
    WriteLoop writeLoop,
    StoreMaintenance maintenance,
    FaultReporter faults,
    IEnumerable<Output> outputs,
    ILogger<MonitorWorker> logger
) : BackgroundService
{
    /// <summary>Outputs get this long to catch up at a stop. What is left goes out after the next start.</summary>
    private static readonly TimeSpan MaxCatchUpTime = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (link is ExternalBroker broker)
        {
            BrokerSession.Follow(broker, writeLoop);
        }

        using var stopInput = new CancellationTokenSource();
        using var finishOutputs = new CancellationTokenSource();
        using var abandonOutputs = new CancellationTokenSource();

        // The link starts first, or the write loop could find the embedded broker not yet running, and report a fault.
        var receiving = link.RunAsync(writeLoop, stopInput.Token);
        var writing = Task.Factory.StartNew(
            () => writeLoop.Run(maintenance),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var sending = RunOutputsAsync(finishOutputs.Token, abandonOutputs.Token);

        await Task.WhenAny(writing, receiving, Task.Delay(Timeout.Infinite, stoppingToken));

        LogStopping(logger, "the input");
        faults.Stop();
        await stopInput.CancelAsync();
        await receiving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        LogStopping(logger, "the outputs");
        abandonOutputs.CancelAfter(MaxCatchUpTime);
        await finishOutputs.CancelAsync();
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        LogStopping(logger, "the write loop");
        writeLoop.Stop();
        await Task.WhenAll(writing, receiving, sending);
    }

    private Task RunOutputsAsync(CancellationToken finish, CancellationToken abandon) =>
        Task.WhenAll(
            outputs.Select(output => Task.Run(() => output.RunAsync(finish, abandon), CancellationToken.None))
        );

    [LoggerMessage(LogLevel.Debug, "Stopping {Part}.")]
    private static partial void LogStopping(ILogger logger, string part);
}
