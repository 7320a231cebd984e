using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Journal;

internal enum EntryKind : byte
{
    /// <summary>Sets the clock for the entries that follow.</summary>
    Clock,

    /// <summary>Ends a group: the timers due by its clock fire.</summary>
    Tick,
    Sample,
    Note,
}

/// <summary>One input in the journal. Samples are the bulk, and have a packed form; anything else is a <see cref="Journal.EntryPayload"/>.</summary>
/// <param name="TimestampOrdinal">How many of the series' earlier samples have the same time.</param>
internal readonly record struct JournalEntry(
    EntryKind Kind,
    DateTime Time = default,
    int Series = 0,
    double Value = 0,
    string? Text = null,
    int TimestampOrdinal = 0,
    EntryPayload? Payload = null
)
{
    public static JournalEntry Of(EntryPayload note) => new(EntryKind.Note, Payload: note);
}

// Notes are stored as JSON. A property may be added; none may be renamed.
[JsonPolymorphic(TypeDiscriminatorPropertyName = "note")]
[JsonDerivedType(typeof(SeriesEntry), "series")]
[JsonDerivedType(typeof(EventEntry), "event")]
[JsonDerivedType(typeof(RepeatEntry), "repeat")]
[JsonDerivedType(typeof(OutdatedEntry), "outdated")]
[JsonDerivedType(typeof(UpgradeEntry), "upgrade")]
[JsonDerivedType(typeof(CommandEntry), "command")]
[JsonDerivedType(typeof(ModelEntry), "model")]
[JsonDerivedType(typeof(RejectedEntry), "rejected")]
[JsonDerivedType(typeof(UnmatchedEntry), "unmatched")]
[JsonDerivedType(typeof(DuplicatesEntry), "duplicates")]
[JsonDerivedType(typeof(FaultEntry), "fault")]
[JsonDerivedType(typeof(InputEntry), "input")]
[JsonDerivedType(typeof(InterruptionEntry), "interruption")]
internal abstract record EntryPayload;

/// <summary>Gives the next series number to a channel of an asset.</summary>
internal sealed record SeriesEntry(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("channel")] string Channel
) : EntryPayload;

internal sealed record EventEntry(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("twins")] int TimestampOrdinal
) : EntryPayload;

/// <summary>An event that has been seen before, but may have happened again within one tick of the sender's clock.</summary>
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

/// <summary>Where a folder left format 1, with the whole state of each asset that was rebuilt from its history.</summary>
internal sealed record UpgradeEntry([property: JsonPropertyName("assets")] List<JsonElement> Assets) : EntryPayload;

internal sealed record CommandEntry([property: JsonPropertyName("command")] OperatorCommand Command) : EntryPayload;

internal sealed record ModelEntry(
    [property: JsonPropertyName("text")] string Text,
    [property: JsonPropertyName("by")] string By
) : EntryPayload;

internal sealed record RejectedEntry(
    [property: JsonPropertyName("place")] string Place,
    [property: JsonPropertyName("cause")] string Cause
) : EntryPayload;

internal sealed record UnmatchedEntry([property: JsonPropertyName("topic")] string Topic) : EntryPayload;

internal sealed record DuplicatesEntry([property: JsonPropertyName("count")] int Count) : EntryPayload;

/// <summary>A fault of the monitor itself came, has another cause, or went.</summary>
internal sealed record FaultEntry(
    [property: JsonPropertyName("fault")] MonitorFault Fault,
    [property: JsonPropertyName("is_present")] bool IsPresent
) : EntryPayload;

/// <summary>Input can no longer get in, or can again.</summary>
internal sealed record InputEntry([property: JsonPropertyName("is_cut")] bool IsCut) : EntryPayload;

/// <summary>
/// The service was stopped, or could not write, after the group before this. Input is cut from then on.
/// </summary>
internal sealed record InterruptionEntry : EntryPayload;
