namespace Sparewatch.Ingest.Journal;

/// <summary>What a journal entry is. The numbers are stored.</summary>
internal enum EntryKind : byte
{
    /// <summary>Sets the clock for the entries that follow.</summary>
    Clock,

    /// <summary>Ends a group: the timers due by its clock fire.</summary>
    Tick,
    Sample,

    /// <summary>Carries an <see cref="EntryPayload"/>.</summary>
    Note,
}

/// <summary>One input in the journal. Samples are the bulk and have a packed form. Other input is a payload.</summary>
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
    public static JournalEntry Of(EntryPayload payload) => new(EntryKind.Note, Payload: payload);
}
