using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Replays;

/// <summary>
/// The result of playing a whole recording once. The scan finds any damage before somebody watches the replay, and gives
/// the position slider its range and its marks for alarms.
/// </summary>
/// <param name="Alarms">Each as it last stood, the oldest first.</param>
internal sealed record RecordingScan(
    DateTime From,
    DateTime To,
    long Entries,
    long Samples,
    IReadOnlyList<Alarm> Alarms
)
{
    public const int MaxEntries = 20_000_000;
    public const int MaxAlarms = 100_000;

    /// <param name="otherModel">Used in place of the recording's own.</param>
    public static RecordingScan Of(Recording recording, ModelSet? otherModel, CancellationToken stop)
    {
        var alarms = new Dictionary<string, Alarm>();
        void KeepAlarm(Change change)
        {
            if (change is AlarmChange { Alarm: var alarm })
            {
                alarms[alarm.Id] = alarm;
            }
        }

        var applier = new JournalApplier(recording.Start, KeepAlarm, otherModel);
        foreach (var alarm in applier.Engine.OpenAlarms)
        {
            alarms.TryAdd(alarm.Id, alarm);
        }

        DateTime? from = null;
        var entries = 0L;
        var samples = 0L;
        foreach (var entry in recording.Entries())
        {
            stop.ThrowIfCancellationRequested();
            entries++;
            if (entries > MaxEntries || alarms.Count > MaxAlarms)
            {
                throw TooLarge();
            }

            if (entry.Kind == EntryKind.Clock)
            {
                from ??= entry.Time;
            }
            else if (entry.Kind == EntryKind.Sample)
            {
                samples++;
            }

            applier.Apply(entry);
        }

        if (from is null)
        {
            throw new BadInputException("Nothing was recorded in that range.");
        }

        return new RecordingScan(
            from.Value,
            applier.Clock,
            entries,
            samples,
            FleetEngine.SortByRaisedTime(alarms.Values)
        );
    }

    private static BadInputException TooLarge() =>
        new(
            $"A replay here holds at most {DisplayText.Count(MaxEntries, "input")} and "
                + $"{DisplayText.Count(MaxAlarms, "alarm")}. Choose a shorter range, or use 'sparewatch replay'."
        );
}
