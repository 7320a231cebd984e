using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Runs the shards for as long as the host does.</summary>
internal sealed class MonitorWorker(IShardHost shards) : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken) => shards.RunAsync(stoppingToken);
}
