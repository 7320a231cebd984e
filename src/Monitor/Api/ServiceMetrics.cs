using System.Diagnostics.Metrics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>The monitor's own figures for Prometheus. They are read at each scrape, so input pays nothing for them.</summary>
internal static class ServiceMetrics
{
    public const string MeterName = "Sparewatch";

    /// <summary>More than any label other than <c>output</c> has values.</summary>
    private const int MaxFixedSeries = 10;

    /// <summary>OpenTelemetry reserves memory for this many series of every metric, and for 2,000 by default.</summary>
    public static int MaxSeriesPerMetric(LiveService service) => MaxFixedSeries + service.Outputs.Count;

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
        return meter;
    }

    private static void AddEngineMetrics(Meter meter, MonitorReader reader)
    {
        meter.CreateObservableCounter(
            "sparewatch_input",
            () => reader.Read(InputByResult),
            description: "Samples and events, by what became of them."
        );
        meter.CreateObservableCounter(
            "sparewatch_late_samples",
            () => reader.Read(engine => engine.Input.Late),
            description: "Accepted samples that were late."
        );
        meter.CreateObservableCounter(
            "sparewatch_unmatched_messages",
            () => reader.Read(engine => engine.Input.Unmatched),
            description: "Messages on topics of no source."
        );
        meter.CreateObservableGauge(
            "sparewatch_assets",
            () => reader.Read(engine => engine.Assets.Count),
            description: "Assets being watched."
        );
        meter.CreateObservableGauge(
            "sparewatch_open_alarms",
            () => reader.Read(OpenAlarmsBySeverity),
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
            () => service.WriteLoop.Waiting,
            description: "Messages queued for the journal."
        );
        meter.CreateObservableCounter(
            "sparewatch_broker_connects",
            () => service.Link.Status.Connects,
            description: "Connections made to the broker."
        );
        meter.CreateObservableCounter(
            "sparewatch_broker_sessions_lost",
            () => service.Link.Status.SessionsLost,
            description: "Times that the broker forgot the session."
        );
        meter.CreateObservableCounter(
            "sparewatch_broker_dropped",
            () => service.Link.Status.DroppedByBroker ?? 0,
            description: "Messages that the broker says it dropped."
        );
        meter.CreateObservableGauge(
            "sparewatch_store_bytes",
            () => service.Reader.Query(store => store.UsedBytes),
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

    private static Measurement<long>[] InputByResult(FleetEngine engine) =>
        [
            Labelled("result", "accepted", engine.Input.Accepted),
            Labelled("result", "duplicate", engine.Input.Duplicate),
            Labelled("result", "rejected", engine.Input.Rejected),
            Labelled("result", "unknown", engine.Input.Unknown),
        ];

    private static Measurement<long>[] OpenAlarmsBySeverity(FleetEngine engine) =>
        Array.ConvertAll(Enum.GetValues<Severity>(), severity =>
        {
            var count = engine.OpenAlarms.LongCount(alarm => alarm.Severity == severity);
            return Labelled("severity", DisplayText.Name(severity), count);
        });

    private static Measurement<long>[] ByOutput(LiveService service, Func<OutputHealth, long> figureOf) =>
        service.Reader.Query(store =>
            service.Outputs.Select(output => Labelled("output", output.Name, figureOf(output.Health(store)))).ToArray()
        );

    private static Measurement<long> Labelled(string label, string labelValue, long figure) =>
        new(figure, new KeyValuePair<string, object?>(label, labelValue));
}
