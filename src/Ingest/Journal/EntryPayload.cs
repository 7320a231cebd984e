using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Journal;

/// <summary>The content of an entry that is no sample, clock or tick.</summary>
/// <remarks>Payloads are stored as JSON. A key may be added, but none may be renamed.</remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "note")]
[JsonDerivedType(typeof(SeriesEntry), "series")]
[JsonDerivedType(typeof(EventEntry), "event")]
[JsonDerivedType(typeof(RepeatEntry), "repeat")]
[JsonDerivedType(typeof(OutdatedEntry), "outdated")]
[JsonDerivedType(typeof(PresenceEntry), "presence")]
[JsonDerivedType(typeof(UpgradeEntry), "upgrade")]
[JsonDerivedType(typeof(CommandEntry), "command")]
[JsonDerivedType(typeof(ModelEntry), "model")]
[JsonDerivedType(typeof(RejectedEntry), "rejected")]
[JsonDerivedType(typeof(UnmatchedEntry), "unmatched")]
[JsonDerivedType(typeof(DuplicatesEntry), "duplicates")]
[JsonDerivedType(typeof(FaultEntry), "fault")]
[JsonDerivedType(typeof(InputEntry), "input")]
[JsonDerivedType(typeof(InterruptionEntry), "interruption")]
[JsonDerivedType(typeof(ExchangeEntry), "exchange")]
[JsonDerivedType(typeof(ImportEntry), "import")]
[JsonDerivedType(typeof(CopiedReportsEntry), "copied_reports")]
[JsonDerivedType(typeof(ReportsReceivedEntry), "reports_received")]
internal abstract record EntryPayload;

/// <summary>The asset's input from here on is imported history, or is so no longer.</summary>
internal sealed record ImportEntry(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("is_running")] bool IsRunning
) : EntryPayload;

/// <summary>Gives the next series number to a channel of an asset.</summary>
internal sealed record SeriesEntry(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("channel")] string Channel
) : EntryPayload;

/// <summary>A block's event that has not been seen before.</summary>
internal sealed record EventEntry(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("twins")] int TimestampOrdinal
) : EntryPayload;

/// <summary>An event that was seen before, but may have recurred within one tick of the sender's clock.</summary>
internal sealed record RepeatEntry(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("twins")] int TimestampOrdinal
) : EntryPayload;

/// <summary>The time of a sample that was rejected as older than retention.</summary>
internal sealed record OutdatedEntry(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("time")] DateTime Time
) : EntryPayload;

/// <summary>The sender of some channels went offline, or came back.</summary>
internal sealed record PresenceEntry([property: JsonPropertyName("presence")] Presence Presence) : EntryPayload;

/// <summary>Marks a folder's upgrade from format 1, and holds the state of each asset that was rebuilt.</summary>
internal sealed record UpgradeEntry([property: JsonPropertyName("assets")] List<JsonElement> Assets) : EntryPayload;

/// <summary>An operator's command.</summary>
internal sealed record CommandEntry([property: JsonPropertyName("command")] OperatorCommand Command) : EntryPayload;

/// <summary>A change of model, with the <see cref="Core.Models.ModelSet.Text"/> of all models from then on.</summary>
internal sealed record ModelEntry(
    [property: JsonPropertyName("text")] string Text,
    [property: JsonPropertyName("by")] string By
) : EntryPayload
{
    /// <summary>The revision that the models then have, which is the same in every shard. Null makes it the next.</summary>
    [JsonPropertyName("revision")]
    public long? Revision { get; init; }
}

/// <summary>Input that was rejected.</summary>
internal sealed record RejectedEntry(
    [property: JsonPropertyName("place")] string Place,
    [property: JsonPropertyName("cause")] string Cause
) : EntryPayload;

/// <summary>A message on a topic that no source matches.</summary>
internal sealed record UnmatchedEntry([property: JsonPropertyName("topic")] string Topic) : EntryPayload;

/// <summary>How many duplicates the group dropped.</summary>
internal sealed record DuplicatesEntry([property: JsonPropertyName("count")] int Count) : EntryPayload;

/// <summary>A fault of the monitor itself began, changed its cause, or ended.</summary>
internal sealed record FaultEntry(
    [property: JsonPropertyName("fault")] MonitorFault Fault,
    [property: JsonPropertyName("is_present")] bool IsPresent
) : EntryPayload;

/// <summary>Input was cut off, or was restored.</summary>
internal sealed record InputEntry([property: JsonPropertyName("is_cut")] bool IsCut) : EntryPayload;

/// <summary>
/// The service was stopped, or could not write, after the group before this. Input is cut from then on.
/// </summary>
internal sealed record InterruptionEntry : EntryPayload;

/// <summary>What this shard's assets have reported of their units. It is for every asset.</summary>
internal sealed record ExchangeEntry([property: JsonPropertyName("reports")] IReadOnlyList<UnitReport> Reports)
    : EntryPayload
{
    /// <summary>When the reports take effect. Null means at once.</summary>
    [JsonPropertyName("effective_at")]
    public DateTime? EffectiveAt { get; init; }
}

/// <summary>Another shard's reports, copied so that this journal is complete by itself.</summary>
internal sealed record CopiedReportsEntry([property: JsonPropertyName("batch")] ReportBatch Batch) : EntryPayload;

/// <summary>Every other shard has copied this one's reports, up to a batch.</summary>
internal sealed record ReportsReceivedEntry([property: JsonPropertyName("up_to")] long UpTo) : EntryPayload;
