using System.Text.Json.Serialization;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>One shard's part of the <see cref="FeedHealth"/>, as its owner sees it.</summary>
internal sealed record ShardHealth(
    [property: JsonPropertyName("shard")] int Shard,
    [property: JsonPropertyName("link")] LinkStatus Link,
    [property: JsonPropertyName("link_warnings")] IReadOnlyList<string> LinkWarnings,
    [property: JsonPropertyName("waiting")] int Waiting,
    [property: JsonPropertyName("used_bytes")] long UsedBytes,
    [property: JsonPropertyName("removed_unsent")] Unsent RemovedUnsent,
    [property: JsonPropertyName("outputs")] IReadOnlyList<OutputHealth> Outputs,
    [property: JsonPropertyName("clock_offsets")] IReadOnlyList<ClockOffset> ClockOffsets
)
{
    /// <summary>Adds up each output over the shards. It is held up if it is in any of them.</summary>
    public static List<OutputHealth> SumOutputs(IEnumerable<ShardHealth> shards) =>
        [
            .. shards
                .SelectMany(shard => shard.Outputs)
                .GroupBy(output => output.Name)
                .Select(parts => new OutputHealth(
                    parts.Key,
                    parts.Max(part => part.Fault),
                    parts.Sum(part => part.Behind),
                    parts.Sum(part => part.Refused),
                    parts.Max(part => part.RefusalCause)
                )),
        ];
}
