using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Reads one shard's recording a group at a time, so that several shards can be merged by their clocks.</summary>
internal sealed class ShardJournal : IDisposable
{
    private readonly IEnumerator<JournalEntry> _entries;

    /// <summary>The rest of a group whose interruption has been given as a group of its own.</summary>
    private (DateTime Clock, List<JournalEntry> Entries)? _postponed;

    /// <param name="startClock">The clock of the recording's starting state.</param>
    public ShardJournal(Recording recording, DateTime startClock)
    {
        _entries = recording.Entries().GetEnumerator();
        Clock = startClock;
        MoveNext();
    }

    public bool HasGroup { get; private set; }

    public DateTime Clock { get; private set; }

    /// <summary>The present group, without its clock and its tick.</summary>
    public List<JournalEntry> Group { get; private set; } = [];

    public void MoveNext()
    {
        if (_postponed is { } postponed)
        {
            Clock = postponed.Clock;
            Group = postponed.Entries;
            _postponed = null;
            return;
        }

        var clockBefore = Clock;
        HasGroup = ReadGroup();

        // An interruption counts from the shard's last tick, so other shards' later ticks must not come before it.
        if (Group is [{ Payload: InterruptionEntry }, ..] && Clock > clockBefore && clockBefore != default)
        {
            _postponed = (Clock, Group[1..]);
            Clock = clockBefore;
            Group = Group[..1];
        }
    }

    public void Dispose() => _entries.Dispose();

    private bool ReadGroup()
    {
        Group.Clear();
        while (_entries.MoveNext())
        {
            var entry = _entries.Current;
            switch (entry.Kind)
            {
                case EntryKind.Clock:
                    Clock = entry.Time;
                    break;
                case EntryKind.Tick:
                    return true;
                default:
                    Group.Add(entry);
                    break;
            }
        }

        return false;
    }
}
