using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Cluster;
using Sparewatch.Monitor.Handover;
using Sparewatch.Monitor.Outputs;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Registers the parts of the live service for dependency injection.</summary>
/// <remarks>
/// The container disposes of the parts in the reverse order of their creation, so the data folder is closed last.
/// The clock stays inside the settings: as a registered <see cref="TimeProvider"/>, the demo's clock would also drive
/// the web server's timeouts.
/// </remarks>
internal static class ServiceSetup
{
    public static void Add(IServiceCollection services, ServiceSettings settings)
    {
        services.AddSingleton(settings);
        services.AddSingleton<DataFolder>();
        services.AddKeyedSingleton(MonitorReader.LiveKey, (provider, _) =>
            provider.GetRequiredService<DataFolder>().Reader
        );
        services.AddSingleton<ConsoleAddress>();
        services.AddSingleton<FleetOutages>();
        services.AddSingleton<CreateOutputs>(provider => shard => OutputsOf(shard, provider));
        services.AddSingleton<ShardServiceFactory>();
        services.AddSingleton<LiveService>();
        services.AddHostedService<MonitorWorker>();
        if (settings.Cluster is { } cluster)
        {
            AddCluster(services, cluster);
        }
        else
        {
            services.AddSingleton(provider => CreateLink(provider, settings));
            services.AddSingleton<IShardHost, LocalShards>();
        }
    }

    private static void AddCluster(IServiceCollection services, ClusterSettings cluster)
    {
        services.AddSingleton(provider => new NatsLink(cluster, provider.GetRequiredService<ILogger<NatsLink>>()));
        services.AddSingleton<ClusterJoin>();
        services.AddSingleton<IShardHost, ClusterNode>();
    }

    private static MqttTransport CreateLink(IServiceProvider provider, ServiceSettings settings)
    {
        var fleet = provider.GetRequiredService<DataFolder>().Reader;
        if (settings.Broker is { } broker)
        {
            BrokerSession.Resume(broker, fleet.Shards[0].DurableEngine.Store);
            return new ExternalBroker(broker, provider.GetRequiredService<ILogger<ExternalBroker>>());
        }

        var guarded = AccessSetup.Guard(settings.Embedded, provider);
        var commands = new OutstandingCommands(fleet);
        return new EmbeddedBroker(guarded, provider.GetRequiredService<ILogger<EmbeddedBroker>>(), commands);
    }

    /// <summary>Each shard sends its own changes. What is sent once for the whole fleet, the first shard sends.</summary>
    private static List<Output> OutputsOf(ShardService shard, IServiceProvider provider)
    {
        T Create<T>(params object[] ownArguments) =>
            ActivatorUtilities.CreateInstance<T>(provider, [shard, .. ownArguments]);

        var notifier = Create<Notifier>();
        var isFirst = shard.Reader.Place.IsFirst;
        List<Output> outputs = [Create<MqttOutput>()];
        if (shard.Settings.Influx is { } influx)
        {
            outputs.Add(Create<InfluxOutput>(influx));
        }

        // A receiver takes any of alarms, reports and a heartbeat.
        foreach (var receiver in shard.Settings.Receivers)
        {
            if (receiver.Severities.Count > 0)
            {
                outputs.Add(Create<ReceiverOutput>(receiver, notifier));
            }

            if (isFirst && receiver.Mail?.Reports is { } schedule)
            {
                outputs.Add(Create<ReportOutput>(receiver, schedule, notifier));
            }

            if (isFirst && receiver.Heartbeat is { } heartbeat)
            {
                outputs.Add(Create<HeartbeatOutput>(receiver, heartbeat));
            }
        }

        return outputs;
    }
}
