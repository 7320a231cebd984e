using System.Diagnostics.Metrics;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>The service's own figures for Prometheus, read when they are scraped so that input pays nothing for them.</summary>
internal static class ServiceMetrics
{
    public const string MeterName = "Sparewatch";

    /// <summary>OpenTelemetry sets aside room for this many series of every metric, and for 2,000 if not told.</summary>
    public static int MaxLabels(LiveService service) => 10 + service.Outputs.Count;

    public static Meter Create(LiveService service)
    {
        var meter = new Meter(MeterName);
        var watch = service.Reader;
        meter.CreateObservableCounter(
            "sparewatch_input",
            () =>
                watch.Read(engine =>
                    Labelled(
                        "result",
                        ("accepted", engine.Input.Accepted),
                        ("duplicate", engine.Input.Duplicate),
                        ("rejected", engine.Input.Rejected),
                        ("unknown", engine.Input.Unknown)
                    )
                ),
            description: "Samples and events, by what became of them."
        );
        meter.CreateObservableCounter(
            "sparewatch_late_samples",
            () => watch.Read(engine => engine.Input.Late),
            description: "Accepted samples that were late."
        );
        meter.CreateObservableCounter(
            "sparewatch_unmatched_messages",
            () => watch.Read(engine => engine.Input.Unmatched),
            description: "Messages on topics of no source."
        );
        meter.CreateObservableGauge(
            "sparewatch_assets",
            () => watch.Read(engine => engine.Assets.Count),
            description: "Assets being watched."
        );
        meter.CreateObservableGauge(
            "sparewatch_open_alarms",
            () =>
                watch.Read(engine =>
                    Labelled(
                        "severity",
                        [
                            .. Enum.GetValues<Severity>()
                                .Select(severity =>
                                    (
                                        DisplayText.Name(severity),
                                        engine.OpenAlarms.LongCount(alarm => alarm.Severity == severity)
                                    )
                                ),
                        ]
                    )
                ),
            description: "Alarms on the operator's list."
        );
        meter.CreateObservableGauge(
            "sparewatch_ready",
            () => service.NotReady is null ? 1 : 0,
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
            () => watch.Query(store => store.UsedBytes),
            description: "Bytes in use in the data folder."
        );
        meter.CreateObservableGauge(
            "sparewatch_output_behind",
            () => OfOutputs(service, output => output.Behind),
            description: "Items that an output has yet to go through."
        );
        meter.CreateObservableGauge(
            "sparewatch_output_failing",
            () => OfOutputs(service, output => output.Fault is null ? 0 : 1),
            description: "1 while an output is held up."
        );
        meter.CreateObservableCounter(
            "sparewatch_output_refused",
            () => OfOutputs(service, output => output.Refused),
            description: "Items that a receiver refused for good."
        );
        return meter;
    }

    private static Measurement<long>[] OfOutputs(LiveService service, Func<OutputHealth, long> figure) =>
        service.Reader.Query(store =>
            Labelled("output", [.. service.Outputs.Select(output => (output.Name, figure(output.Health(store))))])
        );

    private static Measurement<long>[] Labelled(string label, params (string Name, long Value)[] values) =>
        [
            .. values.Select(value => new Measurement<long>(
                value.Value,
                new KeyValuePair<string, object?>(label, value.Name)
            )),
        ];
}
