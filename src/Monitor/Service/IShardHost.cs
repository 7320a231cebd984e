using Sparewatch.Core.Engine;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Service;

/// <summary>Runs the fleet's shards and reaches their owners, in one process or across a cluster.</summary>
internal interface IShardHost
{
    /// <summary>Where clients find the broker. It holds no credentials.</summary>
    string BrokerAddress { get; }

    /// <summary>Why input cannot get in, or null when it can.</summary>
    string? NotReadyReason { get; }

    /// <summary>Whether some input is held up, so that an asset's silence says nothing about the asset.</summary>
    bool IsInputCut { get; }

    /// <summary>Acquires local resources, such as the embedded broker's port.</summary>
    Task StartAsync();

    /// <summary>Runs until stopped, and throws if a shard fails for good.</summary>
    Task RunAsync(CancellationToken stop);

    /// <summary>The shard's service, or null while another node owns it.</summary>
    ShardService? Owned(int shard);

    /// <summary>Has the shard's owner journal a request. On return, this process can read its effect.</summary>
    /// <inheritdoc cref="ShardService.ExecuteAsync"/>
    Task<CommandError?> ExecuteAsync(int shard, EntryPayload request);

    /// <summary>What is wrong with the monitor, as all shards see it. It is quick, and reads no store.</summary>
    IEnumerable<MonitorFault> Faults();

    /// <summary>How each shard is doing, as far as its owner has said.</summary>
    List<ShardHealth> Health();

    ClusterStatus Status();
}
