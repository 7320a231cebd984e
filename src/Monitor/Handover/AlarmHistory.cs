using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Handover;

/// <summary>
/// Sums up what happened to alarms. A problem that comes and goes is one entry, so it crowds out no other.
/// </summary>
internal static class AlarmHistory
{
    /// <param name="changes">The oldest comes first.</param>
    /// <param name="listedAlarms">The ids of the alarms whose messages the report has already.</param>
    public static IEnumerable<HistoryEntry> EntriesOf(List<AlarmChange> changes, IReadOnlySet<string> listedAlarms) =>
        changes
            .GroupBy(change => (change.Asset, change.Alarm.Block, change.Alarm.Kind))
            .Where(problem => problem.Any(IsNews))
            .Select(problem => EntryOf([.. problem], listedAlarms));

    /// <summary>A forecast that moves rewords its alarm, which is no news.</summary>
    private static bool IsNews(AlarmChange change) => change.Pages || change.Action != AlarmAction.Updated;

    private static HistoryEntry EntryOf(List<AlarmChange> changes, IReadOnlySet<string> listedAlarms)
    {
        // The last change may be to an earlier occurrence, which was acknowledged only after the problem came back.
        var occurrences = changes.GroupBy(change => change.Alarm.Id).Select(history => history.Last().Alarm).ToList();
        var alarm = occurrences.MaxBy(occurrence => (occurrence.Active, occurrence.RaisedAt))!;
        var raises = changes.Count(change => change.Action == AlarmAction.Raised);
        var heading = $"{DisplayFormat.Kind(alarm.Kind)}: {CourseOf(alarm, raises)}";
        var handled = occurrences.FindLast(occurrence => ReportText.Handling(occurrence).Length > 0) ?? alarm;
        string?[] details =
        [
            raises == 0 ? $"Raised at {DisplayFormat.Minute(alarm.RaisedAt)}." : null,
            alarm.ClearedAt is { } ended ? $"Ended at {DisplayFormat.Minute(ended)}." : null,
            listedAlarms.Contains(alarm.Id) ? null : MessageOf(alarm),
            ReportText.Handling(handled),
        ];
        var place = DisplayFormat.Place(alarm.Asset, alarm.Block);
        var detail = string.Join(' ', details.OfType<string>());
        return new HistoryEntry(RankOf(alarm.Severity), changes.First(IsNews).Time, place, heading, detail)
        {
            Tone = alarm.Active ? DisplayText.Name(alarm.Severity) : ReportSummary.Calm,
        };
    }

    private static string CourseOf(Alarm alarm, int raises)
    {
        var state = alarm.Active ? "still holds" : "over";
        return raises switch
        {
            0 => state,
            1 => $"raised, {state}",
            _ => $"raised {DisplayFormat.Count(raises)} times, {state}",
        };
    }

    /// <summary>A message can be an instruction, which nobody should follow once its alarm is over.</summary>
    private static string MessageOf(Alarm alarm) =>
        alarm.Active ? ReportText.Quote(alarm.Message) : $"It had said: “{ReportText.Quote(alarm.Message)}”";

    private static HistoryRank RankOf(Severity severity) =>
        severity switch
        {
            Severity.Critical => HistoryRank.CriticalAlarm,
            Severity.Warning => HistoryRank.Warning,
            _ => HistoryRank.Information,
        };
}
