using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Access;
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
        AddStorage(services, settings);
        services.AddSingleton(provider => CreateLink(provider, settings));
        services.AddSingleton<MessageHandler>();
        services.AddSingleton<FaultReporter>();
        services.AddSingleton<WriteLoop>();
        services.AddSingleton<LiveService>();
        AddOutputs(services, settings);
        services.AddHostedService<MonitorWorker>();
    }

    private static void AddStorage(IServiceCollection services, ServiceSettings settings)
    {
        services.AddSingleton<DataFolder>();
        services.AddSingleton(provider => provider.GetRequiredService<DataFolder>().DurableEngine);
        services.AddKeyedSingleton(MonitorReader.LiveKey, (provider, _) =>
            new MonitorReader(provider.GetRequiredService<DurableEngine>(), settings.Time)
        );
        services.AddSingleton(provider =>
        {
            var store = provider.GetRequiredService<DurableEngine>().Store;
            var outputNames = provider.GetServices<Output>().Select(output => output.Name);
            return new Pruner(store, settings.Retention, [.. outputNames]);
        });
        services.AddSingleton<StoreMaintenance>();
    }

    private static MqttTransport CreateLink(IServiceProvider provider, ServiceSettings settings)
    {
        if (settings.Broker is { } broker)
        {
            BrokerSession.Resume(broker, provider.GetRequiredService<DurableEngine>().Store);
            return new ExternalBroker(broker, provider.GetRequiredService<ILogger<ExternalBroker>>());
        }

        var guarded = AccessSetup.Guard(settings.Embedded, provider);
        var commands = new OutstandingCommands(provider.GetRequiredService<DurableEngine>(), settings.Time);
        return new EmbeddedBroker(guarded, provider.GetRequiredService<ILogger<EmbeddedBroker>>(), commands);
    }

    private static void AddOutputs(IServiceCollection services, ServiceSettings settings)
    {
        services.AddSingleton<OutputRegistry>();
        services.AddSingleton<Notifier>();
        services.AddSingleton<Output, MqttOutput>();
        if (settings.Influx is { } influx)
        {
            AddOutput<InfluxOutput>(services, influx);
        }

        // A receiver takes any of alarms, reports and a heartbeat.
        foreach (var receiver in settings.Receivers)
        {
            if (receiver.Severities.Count > 0)
            {
                AddOutput<ReceiverOutput>(services, receiver);
            }

            if (receiver.Mail?.Reports is { } schedule)
            {
                AddOutput<ReportOutput>(services, receiver, schedule);
            }

            if (receiver.Heartbeat is { } heartbeat)
            {
                AddOutput<HeartbeatOutput>(services, receiver, heartbeat);
            }
        }
    }

    /// <param name="ownSettings">The constructor's arguments that do not come from the container.</param>
    private static void AddOutput<T>(IServiceCollection services, params object[] ownSettings)
        where T : Output =>
        services.AddSingleton<Output>(provider => ActivatorUtilities.CreateInstance<T>(provider, ownSettings));
}
