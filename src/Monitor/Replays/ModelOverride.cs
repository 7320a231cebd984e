using Sparewatch.Core.Models;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Replays;

/// <summary>A model used in place of a recording's own, with what it changes.</summary>
internal sealed class ModelOverride
{
    private readonly Dictionary<string, string?> _twins;

    public ModelOverride(AssetModel model, RecordingScan recorded, RecordingScan other)
    {
        Model = model;
        (Differences, _twins) = AlarmDifference.Between(recorded.Alarms, other.Alarms);
    }

    public AssetModel Model { get; }

    public IReadOnlyList<AlarmDifference> Differences { get; }

    /// <summary>
    /// Recorded changes of model are passed over. One more or fewer alarm changes the ids of all that follow,
    /// so an acknowledgement or a shelf is given to the alarm that stands for the recorded one, or to none.
    /// </summary>
    public JournalEntry? Translate(in JournalEntry entry) =>
        entry.Payload switch
        {
            ModelEntry => null,
            CommandEntry { Command: { Alarm: { } id } command } => _twins.GetValueOrDefault(id) is { } twin
                ? JournalEntry.Of(new CommandEntry(command with { Alarm = twin }))
                : null,
            _ => entry,
        };
}
