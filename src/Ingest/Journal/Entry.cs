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

/// <summary>One input in the journal. Samples are the bulk, and have a packed form; anything else is a <see cref="Journal.Note"/>.</summary>
/// <param name="Twins">How many of the series' earlier samples have the same time.</param>
internal readonly record struct Entry(EntryKind Kind, DateTime Time = default, int Series = 0, double Value = 0, string? Text = null, int Twins = 0, Note? Note = null)
{
    public static Entry Of(Note note) => new(EntryKind.Note, Note: note);
}

// Notes are stored as JSON. A property may be added; none may be renamed.
[JsonPolymorphic(TypeDiscriminatorPropertyName = "note")]
[JsonDerivedType(typeof(SeriesNote), "series")]
[JsonDerivedType(typeof(EventNote), "event")]
[JsonDerivedType(typeof(RepeatNote), "repeat")]
[JsonDerivedType(typeof(OutdatedNote), "outdated")]
[JsonDerivedType(typeof(UpgradeNote), "upgrade")]
[JsonDerivedType(typeof(CommandNote), "command")]
[JsonDerivedType(typeof(ModelNote), "model")]
[JsonDerivedType(typeof(RejectedNote), "rejected")]
[JsonDerivedType(typeof(UnmatchedNote), "unmatched")]
[JsonDerivedType(typeof(DuplicatesNote), "duplicates")]
[JsonDerivedType(typeof(FaultNote), "fault")]
[JsonDerivedType(typeof(InputNote), "input")]
[JsonDerivedType(typeof(InterruptionNote), "interruption")]
internal abstract record Note;

/// <summary>Gives the next series number to a channel of an asset.</summary>
internal sealed record SeriesNote([property: JsonPropertyName("asset")] string Asset, [property: JsonPropertyName("channel")] string Channel) : Note;

internal sealed record EventNote([property: JsonPropertyName("asset")] string Asset, [property: JsonPropertyName("event")] BlockEvent Event, [property: JsonPropertyName("twins")] int Twins) : Note;

/// <summary>An event that has been seen before, but may have happened again within one tick of the sender's clock.</summary>
internal sealed record RepeatNote([property: JsonPropertyName("asset")] string Asset, [property: JsonPropertyName("event")] BlockEvent Event, [property: JsonPropertyName("twins")] int Twins) : Note;

/// <summary>The time of a sample that was rejected as older than retention.</summary>
internal sealed record OutdatedNote([property: JsonPropertyName("asset")] string Asset, [property: JsonPropertyName("channel")] string Channel, [property: JsonPropertyName("time")] DateTime Time) : Note;

/// <summary>Where a folder left format 1, with the whole state of each asset that was rebuilt from its history.</summary>
internal sealed record UpgradeNote([property: JsonPropertyName("assets")] List<JsonElement> Assets) : Note;

internal sealed record CommandNote([property: JsonPropertyName("command")] OperatorCommand Command) : Note;

internal sealed record ModelNote([property: JsonPropertyName("text")] string Text, [property: JsonPropertyName("by")] string By) : Note;

internal sealed record RejectedNote([property: JsonPropertyName("place")] string Place, [property: JsonPropertyName("cause")] string Cause) : Note;

internal sealed record UnmatchedNote([property: JsonPropertyName("topic")] string Topic) : Note;

internal sealed record DuplicatesNote([property: JsonPropertyName("count")] int Count) : Note;

/// <summary>A fault of the monitor itself came, has another cause, or went.</summary>
internal sealed record FaultNote([property: JsonPropertyName("fault")] MonitorFault Fault, [property: JsonPropertyName("is_present")] bool IsPresent) : Note;

/// <summary>Input can no longer get in, or can again.</summary>
internal sealed record InputNote([property: JsonPropertyName("is_cut")] bool IsCut) : Note;

/// <summary>
/// The service was stopped, or could not write, after the group before this. Input is cut from then on.
/// </summary>
internal sealed record InterruptionNote : Note;
