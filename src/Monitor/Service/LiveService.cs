using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>The running monitor, as the API and the console see it: one fleet, whatever its shards and nodes.</summary>
internal sealed class LiveService(ShardServiceFactory factory, IShardHost host, ILogger<LiveService> logger)
{
    /// <summary>A shard that is held up takes a new model when it can, so the caller waits no longer than this.</summary>
    private static readonly TimeSpan MaxModelWait = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan ModelPollInterval = TimeSpan.FromMilliseconds(20);

    public ServiceSettings Settings => factory.Settings;

    public MonitorReader Reader => factory.Fleet;

    public IShardHost Host => host;

    /// <summary>Signalled when any shard has stored changes.</summary>
    public Signal Changed => factory.Changed;

    /// <summary>The shard through which a simulation feeds a fleet that has only one.</summary>
    public ShardService FirstShard =>
        host.Owned(0) ?? throw new InvalidOperationException("Another node owns the first shard.");

    /// <summary>Why input cannot get in, or null when it can.</summary>
    public string? NotReadyReason => host.NotReadyReason;

    /// <summary>Journals an operator's command and carries it out.</summary>
    /// <returns>Why the command was refused, or null once it is stored and done.</returns>
    /// <exception cref="IOException">The journal cannot be written.</exception>
    public Task<CommandError?> ExecuteAsync(OperatorCommand command) =>
        host.ExecuteAsync(ShardPlace.IndexOf(command.Asset, Reader.Shards.Count), new CommandEntry(command));

    /// <summary>Journals and carries out a command on an alarm, after looking up the alarm's asset.</summary>
    public Task<CommandError?> ExecuteAsync(
        OperatorAction action,
        string alarm,
        string by,
        string? note = null,
        DateTime? until = null
    )
    {
        var assets = Reader.ReadAll(engine => engine.OpenAlarms.FirstOrDefault(open => open.Id == alarm)?.Asset);
        var command = new OperatorCommand(action, assets.Find(asset => asset is not null) ?? "", by)
        {
            Alarm = alarm,
            Note = note,
            Until = until,
        };
        return ExecuteAsync(command);
    }

    /// <summary>Journals a model in place of the only one or, among several, of the one with its name.</summary>
    public Task ReplaceModelAsync(AssetModel model, string by) => ChangeModelsAsync(now => now.Updated(model), by);

    /// <summary>Journals other models, and carries on under them.</summary>
    /// <param name="change">Makes them from those in force. It is called again if somebody else was quicker.</param>
    /// <exception cref="Core.Primitives.BadInputException">They cannot run; nothing has changed.</exception>
    public async Task ChangeModelsAsync(Func<ModelSet, ModelSet> change, string by)
    {
        var isWritten = false;
        while (!isWritten)
        {
            var before = Reader.Shards[0].DurableEngine.Shared;
            var after = change(before.Models);
            Reader.AssetIds().ForEach(after.ThrowIfAmbiguous);

            // Compiling refuses a structure that is too large, before it is stored.
            _ = new CompiledModelSet(after);
            var entry = new ModelEntry(after.Text, by) { Revision = before.ModelRevision + 1 };
            isWritten = await host.ExecuteAsync(shard: 0, entry) is null;
        }

        var shortName = InputCounters.Shorten(by);
        StartupModel.LogModelReplaced(logger, shortName);
        await WaitUntilShardsHaveModelAsync();
    }

    public FeedHealth Health()
    {
        var shards = host.Health();
        var reason = NotReadyReason;
        var link = shards.Find(shard => shard.Shard == 0)?.Link ?? new LinkStatus(Ready: false, reason, 0, null, 0);
        var removed = new Unsent(
            shards.Sum(shard => shard.RemovedUnsent.Samples),
            shards.Sum(shard => shard.RemovedUnsent.Changes)
        );
        return new FeedHealth(
            Ready: reason is null,
            reason,
            host.BrokerAddress,
            link,
            shards.Sum(shard => shard.Waiting),
            Reader.ReadAll(LastInputOf).Max(),
            new StoreHealth(shards.Sum(shard => shard.UsedBytes), Settings.Retention.Bytes, removed),
            ShardHealth.SumOutputs(shards),
            [.. shards.SelectMany(shard => shard.ClockOffsets)]
        )
        {
            BrokerWarnings = [.. shards.SelectMany(shard => shard.LinkWarnings).Distinct()],
        };
    }

    private static DateTime? LastInputOf(FleetEngine engine)
    {
        var assetsWithData = engine.Assets.Where(asset => asset.State.LastDataTime is not null);
        return assetsWithData.Max(asset => (DateTime?)asset.State.LastInputAt);
    }

    private async Task WaitUntilShardsHaveModelAsync()
    {
        static long RevisionOf(ShardReader shard) => shard.DurableEngine.Shared.ModelRevision;

        var began = Stopwatch.GetTimestamp();
        var revision = RevisionOf(Reader.Shards[0]);
        while (Reader.Shards.Min(RevisionOf) < revision && Stopwatch.GetElapsedTime(began) < MaxModelWait)
        {
            await Task.Delay(ModelPollInterval);
        }
    }
}
