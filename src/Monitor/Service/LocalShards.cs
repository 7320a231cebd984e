using Sparewatch.Core.Engine;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Runs every shard in this process, behind one link to the broker.</summary>
/// <remarks>A stop ends the input first, so that the shards can still store and acknowledge its last messages.</remarks>
internal sealed partial class LocalShards(ShardServiceFactory factory, MqttTransport link, ILogger<LocalShards> logger)
    : IShardHost,
        IDisposable
{
    /// <summary>The stored setting that holds the model file's text as it was at the last start.</summary>
    public const string ModelFileSetting = "model_file";

    private readonly List<ShardService> _shards = [];
    private InputRouter? _router;

    public string BrokerAddress => link.Address;

    public string? NotReadyReason =>
        _shards.Select(shard => shard.NotReadyReason).FirstOrDefault(reason => reason is not null);

    public bool IsInputCut => _shards.Exists(shard => shard.HoldsUpInput);

    public async Task StartAsync()
    {
        foreach (var shard in factory.Fleet.Shards)
        {
            _shards.Add(factory.CreateService(shard, link, this));
        }

        AdoptModelFile(_shards[0].Reader);
        _router = new InputRouter(_shards[0], Post, factory.Loggers.CreateLogger<InputRouter>());
        await link.StartAsync();
    }

    public async Task RunAsync(CancellationToken stop)
    {
        if (link is ExternalBroker broker)
        {
            BrokerSession.Follow(broker, _shards[0].WriteLoop);
        }

        using var stopInput = new CancellationTokenSource();
        using var stopShards = new CancellationTokenSource();

        // The link starts first, or a write loop could find the embedded broker not yet running, and report a fault.
        var receiving = link.RunAsync(_router!, stopInput.Token);
        var running = _shards.ConvertAll(shard => shard.RunAsync(stopShards.Token, abandon: CancellationToken.None));
        await Task.WhenAny([receiving, .. running, Task.Delay(Timeout.Infinite, stop)]);

        LogStopping(logger);
        _shards.ForEach(shard => shard.FaultReporter.Stop());
        await stopInput.CancelAsync();
        await receiving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await stopShards.CancelAsync();
        await Task.WhenAll([.. running, receiving]);
    }

    public ShardService? Owned(int shard) => _shards[shard];

    public Task<CommandError?> ExecuteAsync(int shard, EntryPayload request) => _shards[shard].ExecuteAsync(request);

    public IEnumerable<MonitorFault> Faults() => _shards.SelectMany(shard => shard.Faults());

    public List<ShardHealth> Health() => _shards.ConvertAll(shard => shard.Health());

    public ClusterStatus Status()
    {
        var assetCounts = factory.Fleet.ReadAll(engine => engine.Assets.Count);
        var shards = assetCounts.Select(
            (assets, shard) => new ShardStatus(shard, assets, Owner: null, [], Replicas: null)
        );
        return new ClusterStatus(Node: null, Redundant: false, ["this process is in no cluster"], [], [], [.. shards]);
    }

    public void Dispose() => _shards.ForEach(shard => shard.Dispose());

    private void Post(int shard, InputBatch batch, IAcknowledger acknowledger) =>
        _shards[shard].WriteLoop.Post(batch, acknowledger);

    /// <summary>Writes to the first shard before its loop runs. The others copy the model from there.</summary>
    private void AdoptModelFile(ShardReader first)
    {
        var durableEngine = first.DurableEngine;
        var fileAtLastStart = (string?)durableEngine.Store.Setting(ModelFileSetting);
        if (factory.Settings.Model is not { } file)
        {
            return;
        }

        if (StartupModel.ChangeFor(file, fileAtLastStart, factory.Fleet, logger) is { } change)
        {
            var writer = new JournalWriter(durableEngine, factory.Settings.MaxAhead, (_, _) => { });
            writer.WriteGroup(first.Now, [change]);
        }

        if (file.Text != fileAtLastStart)
        {
            durableEngine.Commit(new SettingWrite(ModelFileSetting, file.Text));
        }
    }

    [LoggerMessage(LogLevel.Debug, "Stopping the input.")]
    private static partial void LogStopping(ILogger logger);
}
