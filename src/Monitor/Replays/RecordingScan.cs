using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Replays;

/// <summary>What one run through a whole recording finds. It shows damage before anybody watches, and gives the scrubber its ends and marks.</summary>
/// <param name="Alarms">Each as it last stood, the oldest first.</param>
internal sealed record RecordingScan(
    DateTime From,
    DateTime To,
    long Entries,
    long Samples,
    IReadOnlyList<Alarm> Alarms
)
{
    public const int MaxEntries = 20_000_000,
        MaxAlarms = 100_000;

    /// <param name="otherModel">Used in place of the recording's own.</param>
    public static RecordingScan Of(Recording recording, AssetModel? otherModel, CancellationToken stop)
    {
        var alarms = new Dictionary<string, Alarm>();
        void Take(Change change)
        {
            if (change is AlarmChange { Alarm: var alarm })
            {
                alarms[alarm.Id] = alarm;
            }
        }

        var player = new JournalApplier(recording.Start, Take, otherModel);
        foreach (var alarm in player.Engine.OpenAlarms)
        {
            alarms.TryAdd(alarm.Id, alarm);
        }

        var first = (DateTime?)null;
        var entries = 0L;
        var samples = 0L;
        foreach (var entry in recording.Entries())
        {
            stop.ThrowIfCancellationRequested();
            if (++entries > MaxEntries || alarms.Count > MaxAlarms)
            {
                throw new BadInputException(
                    $"A replay here holds at most {DisplayText.Count(MaxEntries, "input")} and {DisplayText.Count(MaxAlarms, "alarm")}. Choose a shorter range, or use 'sparewatch replay'."
                );
            }

            first ??= entry.Kind == EntryKind.Clock ? entry.Time : null;
            samples += entry.Kind == EntryKind.Sample ? 1 : 0;
            player.Play(entry);
        }

        if (first is { } from)
        {
            return new RecordingScan(from, player.Clock, entries, samples, FleetEngine.InOrder(alarms.Values));
        }

        throw new BadInputException("Nothing was recorded in that range.");
    }
}
