using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Handover;

/// <summary>Reads the changes of a period, and tells each thing that happened once.</summary>
internal sealed class PeriodHistory
{
    /// <summary>Bounds the memory and the time that one type of change can take.</summary>
    private const int MaxChangesOfType = 20_000;

    /// <summary>
    /// Switches and events are stored by their own time, and a recorder may bring them this much later.
    /// </summary>
    private static readonly TimeSpan MaxReportingDelay = TimeSpan.FromDays(30);

    private readonly ViewData _view;
    private readonly DateTime _from;

    /// <param name="listedAlarms">The ids of the alarms whose messages the report has already.</param>
    public PeriodHistory(ViewData view, DateTime from, IReadOnlySet<string> listedAlarms)
    {
        _view = view;
        _from = from;
        KnownSince = Times.Later(from, view.Reader.HistoryStart());
        var lateFrom = new DateTime(Math.Max(0, from.Ticks - MaxReportingDelay.Ticks), DateTimeKind.Utc);
        HistoryEntry?[] entries =
        [
            .. Read<SwitchChange>(lateFrom).Select(EntryOf),
            .. Read<EventChange>(lateFrom).Select(EntryOf),
            .. Read<CommandChange>(from).Select(EntryOf),
            .. Read<UnitChange>(from).Select(EntryOf),
            .. Read<OperatorChange>(from).Select(EntryOf),
            .. AlarmHistory.EntriesOf(Read<AlarmChange>(from), listedAlarms),
        ];
        Entries =
        [
            .. entries.OfType<HistoryEntry>().OrderBy(entry => entry.Rank).ThenByDescending(entry => entry.Time),
        ];
    }

    /// <summary>The most urgent come first.</summary>
    public IReadOnlyList<HistoryEntry> Entries { get; }

    /// <summary>The entries are complete from this time on.</summary>
    public DateTime KnownSince { get; private set; }

    private List<T> Read<T>(DateTime from)
        where T : Change
    {
        var changes = _view.Reader.ChangesSince<T>(from, MaxChangesOfType);
        if (changes.Count == MaxChangesOfType)
        {
            KnownSince = Times.Later(KnownSince, changes[0].Time);
        }

        return changes.FindAll(change => change.Time >= _from);
    }

    private HistoryEntry EntryOf(SwitchChange change)
    {
        var from = UnitName(change, change.Block, change.From);
        var to = UnitName(change, change.Block, change.Unit);
        var by = change.By is { } name ? $"Confirmed by {ReportText.Quote(name)}" : "Reported by the asset";
        var detail = change.At < _from ? $"{by} only at {DisplayFormat.Minute(change.Time)}." : $"{by}.";
        return Hardware(change, change.Block, $"Switched from unit {from} to unit {to}", detail) with
        {
            Time = change.At,
        };
    }

    /// <summary>Failures and switches show by what they caused.</summary>
    private HistoryEntry? EntryOf(EventChange change)
    {
        if (change.Event is { Type: EventType.Maintenance } work)
        {
            var place = DisplayFormat.Place(change.Asset, work.Block);
            var note = $"By an event{ReportText.EndWithNote(work.Message)}";
            return new(HistoryRank.OperatorAction, work.Time, place, MaintenanceUntil(work.Until), note);
        }

        if (change.Event is not { Type: EventType.Replaced, Block: { } block } report)
        {
            return null;
        }

        var unit = report.Unit is { } number ? $"Unit {UnitName(change, block, number)}" : "The active unit";
        var detail = ReportText.Quote(report.Message ?? "");
        return Hardware(change, block, $"{unit} was replaced", detail) with { Time = report.Time };
    }

    private HistoryEntry EntryOf(CommandChange change)
    {
        var command = change.Command;
        var heading = $"Command sent: switch to unit {UnitName(change, command.Block, command.Unit)}";
        return Hardware(change, command.Block, heading, ReportText.Quote(change.Reason ?? ""));
    }

    private static HistoryEntry? EntryOf(UnitChange change)
    {
        if (change.Condition is not (UnitCondition.Lost or UnitCondition.Worn))
        {
            return null;
        }

        return Hardware(change, change.Block, $"Unit {change.Name} is {DisplayText.Name(change.Condition)}", "");
    }

    /// <summary>What was done to an alarm shows with that alarm. A switch or replacement has its own entry.</summary>
    private static HistoryEntry? EntryOf(OperatorChange change)
    {
        var command = change.Command;
        var hasNote = !string.IsNullOrWhiteSpace(command.Note);
        var heading = command.Action switch
        {
            OperatorAction.Remove => "No longer watched",
            OperatorAction.Restore => "Declared restored",
            OperatorAction.Maintain => MaintenanceUntil(command.Until),
            OperatorAction.EndMaintenance => "Maintenance ended early or cancelled",
            OperatorAction.Switch when hasNote => "Note on the switch",
            OperatorAction.Replace when hasNote => "Note on the replacement",
            _ => null,
        };
        if (heading is null)
        {
            return null;
        }

        var detail = $"By {ReportText.Quote(command.By)}{ReportText.EndWithNote(command.Note)}";
        var place = DisplayFormat.Place(change.Asset, command.Block);
        return new(HistoryRank.OperatorAction, change.Time, place, heading, detail);
    }

    private static string MaintenanceUntil(DateTime? until) =>
        until is { } end ? $"Maintenance set until {DisplayFormat.Minute(end)}" : "Maintenance changed";

    private static HistoryEntry Hardware(Change change, string block, string heading, string detail) =>
        new(HistoryRank.Hardware, change.Time, DisplayFormat.Place(change.Asset, block), heading, detail);

    private string UnitName(Change change, string block, int unit) =>
        _view.Block(change.Asset, block)?.Units.ElementAtOrDefault(unit)?.Name ?? DisplayFormat.Count(unit);
}
