using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Makes the outputs of a shard that this process has come to own.</summary>
internal delegate List<Output> CreateOutputs(ShardService shard);

/// <summary>Makes the parts that work on one shard. A node makes them anew each time that it takes a shard over.</summary>
internal sealed class ShardServiceFactory(
    ServiceSettings settings,
    DataFolder folder,
    CreateOutputs createOutputs,
    ILoggerFactory loggers
)
{
    public ServiceSettings Settings => settings;

    public MonitorReader Fleet => folder.Reader;

    public ILoggerFactory Loggers => loggers;

    /// <summary>Signalled when any shard has stored changes.</summary>
    public Signal Changed { get; } = new();

    public ShardService CreateService(ShardReader shard, MqttTransport link, IShardHost host)
    {
        var service = new ShardService(shard, link, host, this);
        service.Outputs = createOutputs(service);
        return service;
    }

    /// <param name="outputs">The names of the outputs whose unsent changes retention must keep; null for all that have a cursor.</param>
    public StoreMaintenance CreateMaintenance(ShardReader shard, IReadOnlyCollection<string>? outputs)
    {
        var share = settings.Retention with { Bytes = settings.Retention.Bytes / shard.Place.Count };
        var pruner = new Pruner(shard.DurableEngine.Store, share, outputs);
        return new StoreMaintenance(shard.DurableEngine, pruner, loggers.CreateLogger<StoreMaintenance>());
    }
}
