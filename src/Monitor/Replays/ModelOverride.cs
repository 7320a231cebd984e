using Sparewatch.Core.Models;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Replays;

/// <summary>A model used in place of a recording's own, with what it changes.</summary>
internal sealed class ModelOverride
{
    private readonly Dictionary<string, string?> _counterparts;

    public ModelOverride(AssetModel model, RecordingScan recorded, RecordingScan other)
    {
        Model = model;
        (Differences, _counterparts) = AlarmDifference.Between(recorded.Alarms, other.Alarms);
    }

    public AssetModel Model { get; }

    public IReadOnlyList<AlarmDifference> Differences { get; }

    /// <summary>The entry as it applies under this model, or null if it does not apply.</summary>
    public JournalEntry? Translate(in JournalEntry entry)
    {
        // A recorded change of model would undo the override, and an exchange holds what the recorded model concluded.
        if (entry.Payload is ModelEntry or ExchangeEntry)
        {
            return null;
        }

        if (entry.Payload is not CommandEntry { Command: { Alarm: { } alarmId } command })
        {
            return entry;
        }

        // One alarm more or fewer changes the ids of all that follow, so the command goes to the alarm's counterpart.
        var counterpart = _counterparts.GetValueOrDefault(alarmId);
        return counterpart is null ? null : JournalEntry.Of(new CommandEntry(command with { Alarm = counterpart }));
    }
}
