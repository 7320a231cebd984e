using Sparewatch.Core.Models;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Replays;

/// <summary>Models used in place of a recording's own, with what they change.</summary>
internal sealed class ModelOverride
{
    private readonly Dictionary<string, string?> _counterparts;

    public ModelOverride(ModelSet models, RecordingScan recorded, RecordingScan other)
    {
        Models = models;
        (Differences, _counterparts) = AlarmDifference.Between(recorded.Alarms, other.Alarms);
    }

    public ModelSet Models { get; }

    public IReadOnlyList<AlarmDifference> Differences { get; }

    /// <summary>The entry as it applies under this model, or null if it does not apply.</summary>
    /// <param name="inForce">The models of the replay at that entry.</param>
    public JournalEntry? Translate(in JournalEntry entry, ModelSet inForce)
    {
        // A recorded change counts only for the models that are not overridden.
        if (entry.Payload is ModelEntry change)
        {
            var text = StoredModels.Parse(change.Text).ReplacedBy(Models).Text;
            return text == inForce.Text ? null : JournalEntry.Of(change with { Text = text });
        }

        // An exchange holds what the recorded model concluded.
        if (entry.Payload is ExchangeEntry or CopiedReportsEntry)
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
