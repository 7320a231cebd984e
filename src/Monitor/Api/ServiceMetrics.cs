using System.Diagnostics.Metrics;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>The monitor's own figures for Prometheus. They are read at each scrape, so input pays nothing for them.</summary>
internal static class ServiceMetrics
{
    public const string MeterName = "Sparewatch";

    /// <summary>More than any label other than <c>output</c> has values.</summary>
    private const int MaxFixedSeries = 10;

    /// <summary>A receiver can have one output each for alarms, reports and a heartbeat.</summary>
    private const int MaxOutputsPerReceiver = 3;

    /// <summary>OpenTelemetry reserves memory for this many series of every metric, and for 2,000 by default.</summary>
    public static int MaxSeriesPerMetric(LiveService service) =>
        MaxFixedSeries + (MaxOutputsPerReceiver * service.Settings.Receivers.Count);

    public static Meter Create(LiveService service)
    {
        var meter = new Meter(MeterName);
        var startedAt = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        meter.CreateObservableGauge(
            "sparewatch_start_time_seconds",
            () => startedAt,
            description: "When the monitor started, as Unix time. The broker's and the outputs' counters count from then."
        );
        AddEngineMetrics(meter, service.Reader);
        AddInputMetrics(meter, service);
        AddOutputMetrics(meter, service);
        if (service.Settings.Cluster is not null)
        {
            AddClusterMetrics(meter, service.Host);
        }

        return meter;
    }

    private static void AddEngineMetrics(Meter meter, MonitorReader reader)
    {
        meter.CreateObservableCounter(
            "sparewatch_input",
            () => InputByResult(reader.Input()),
            description: "Samples and events, by what became of them."
        );
        meter.CreateObservableCounter(
            "sparewatch_late_samples",
            () => reader.Input().Late,
            description: "Accepted samples that were late."
        );
        meter.CreateObservableCounter(
            "sparewatch_unmatched_messages",
            () => reader.Input().Unmatched,
            description: "Messages on topics of no source."
        );
        meter.CreateObservableGauge(
            "sparewatch_assets",
            () => reader.ReadAll(engine => engine.Assets.Count).Sum(),
            description: "Assets being watched."
        );
        meter.CreateObservableGauge(
            "sparewatch_open_alarms",
            () => OpenAlarmsBySeverity(reader.OpenAlarms()),
            description: "Alarms on the operator's list."
        );
    }

    private static void AddInputMetrics(Meter meter, LiveService service)
    {
        meter.CreateObservableGauge(
            "sparewatch_ready",
            () => service.NotReadyReason is null ? 1 : 0,
            description: "1 while input can get in."
        );
        meter.CreateObservableGauge(
            "sparewatch_waiting_messages",
            () => service.Host.Health().Sum(shard => shard.Waiting),
            description: "Messages queued for the journal."
        );
        meter.CreateObservableCounter(
            "sparewatch_broker_connects",
            () => service.Health().Broker.Connects,
            description: "Connections made to the broker."
        );
        meter.CreateObservableCounter(
            "sparewatch_broker_sessions_lost",
            () => service.Health().Broker.SessionsLost,
            description: "Times that the broker forgot the session."
        );
        meter.CreateObservableCounter(
            "sparewatch_broker_dropped",
            () => service.Health().Broker.DroppedByBroker ?? 0,
            description: "Messages that the broker says it dropped."
        );
        meter.CreateObservableGauge(
            "sparewatch_store_bytes",
            () => service.Reader.QueryAll(store => store.UsedBytes).Sum(),
            description: "Bytes in use in the data folder."
        );
    }

    private static void AddOutputMetrics(Meter meter, LiveService service)
    {
        meter.CreateObservableGauge(
            "sparewatch_output_behind",
            () => ByOutput(service, output => output.Behind),
            description: "Items that an output has yet to go through."
        );
        meter.CreateObservableGauge(
            "sparewatch_output_failing",
            () => ByOutput(service, output => output.Fault is null ? 0 : 1),
            description: "1 while an output is held up."
        );
        meter.CreateObservableCounter(
            "sparewatch_output_refused",
            () => ByOutput(service, output => output.Refused),
            description: "Items that a receiver refused for good."
        );
    }

    private static void AddClusterMetrics(Meter meter, IShardHost host)
    {
        meter.CreateObservableGauge(
            "sparewatch_cluster_redundant",
            () => host.Status().Redundant ? 1 : 0,
            description: "1 while the cluster would survive the loss of a node and of a NATS server."
        );
        meter.CreateObservableGauge(
            "sparewatch_cluster_owned_shards",
            () => OwnedShards(host.Status()),
            description: "Shards that this node owns."
        );
    }

    private static int OwnedShards(ClusterStatus cluster) => cluster.Shards.Count(shard => shard.Owner == cluster.Node);

    private static Measurement<long>[] InputByResult(InputStatus input) =>
        [
            Labelled("result", "accepted", input.Accepted),
            Labelled("result", "duplicate", input.Duplicate),
            Labelled("result", "rejected", input.Rejected),
            Labelled("result", "unknown", input.Unknown),
        ];

    private static Measurement<long>[] OpenAlarmsBySeverity(List<Alarm> alarms) =>
        Array.ConvertAll(Enum.GetValues<Severity>(), severity =>
        {
            var count = alarms.LongCount(alarm => alarm.Severity == severity);
            return Labelled("severity", DisplayText.Name(severity), count);
        });

    private static Measurement<long>[] ByOutput(LiveService service, Func<OutputHealth, long> figureOf) =>
        [
            .. ShardHealth
                .SumOutputs(service.Host.Health())
                .Select(output => Labelled("output", output.Name, figureOf(output))),
        ];

    private static Measurement<long> Labelled(string label, string labelValue, long figure) =>
        new(figure, new KeyValuePair<string, object?>(label, labelValue));
}
