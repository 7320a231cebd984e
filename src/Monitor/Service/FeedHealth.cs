using System.Text.Json.Serialization;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Whether data is getting in and out.</summary>
/// <param name="Reason">Why the service is not ready.</param>
/// <param name="Waiting">Messages queued for the journal.</param>
/// <param name="LastInput">When input last came, from any asset.</param>
internal sealed record FeedHealth(
    [property: JsonPropertyName("ready")] bool Ready,
    [property: JsonPropertyName("reason")] string? Reason,
    [property: JsonPropertyName("broker_address")] string BrokerAddress,
    [property: JsonPropertyName("broker")] LinkStatus Broker,
    [property: JsonPropertyName("waiting")] int Waiting,
    [property: JsonPropertyName("last_input")] DateTime? LastInput,
    [property: JsonPropertyName("store")] StoreHealth Store,
    [property: JsonPropertyName("outputs")] IReadOnlyList<OutputHealth> Outputs,
    [property: JsonPropertyName("clock_offsets")] IReadOnlyList<ClockOffset> ClockOffsets
)
{
    /// <summary>Says where the broker falls short, although the link works.</summary>
    [JsonPropertyName("broker_warnings")]
    public IReadOnlyList<string> BrokerWarnings { get; init; } = [];
}

/// <summary>How full the data folder is.</summary>
/// <param name="RemovedUnsent">All that the size limit has ever removed before an output had sent it.</param>
internal sealed record StoreHealth(
    [property: JsonPropertyName("used_bytes")] long UsedBytes,
    [property: JsonPropertyName("limit_bytes")] long LimitBytes,
    [property: JsonPropertyName("removed_unsent")] Unsent RemovedUnsent
);

/// <summary>How one output is doing.</summary>
/// <param name="Fault">Why the last try failed; null when it worked.</param>
/// <param name="Behind">Samples and changes that it has yet to go through.</param>
/// <param name="Refused">What the receiver refused for good since the service started.</param>
internal sealed record OutputHealth(
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("fault")] string? Fault,
    [property: JsonPropertyName("behind")] long Behind,
    [property: JsonPropertyName("refused")] long Refused,
    [property: JsonPropertyName("refusal_cause")] string? RefusalCause
);
