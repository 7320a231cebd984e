using System.Globalization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Makes the InfluxDB points for a change. <see cref="HeartbeatPoints"/> adds fields to some.</summary>
internal sealed class ChangePoints(string run)
{
    /// <summary>This many batches in a row can start at the same time and still get points of their own.</summary>
    private const int MaxBatchesAtOneTime = 100;

    /// <param name="model">Gives the units their names.</param>
    public string[] Of(Change change, AssetModel model) =>
        change switch
        {
            BlockChange { CommandHeld: { } step } block => [AtTimeOf(Block(block), block), HeldCommand(block, step)],
            BlockChange block => [AtTimeOf(Block(block), block)],
            UnitChange unit => [AtTimeOf(Unit(unit), unit)],
            StoreChange store => [AtTimeOf(Store(store), store)],
            SystemChange system => [AtTimeOf(System(system), system)],
            EventChange { Event.Type: EventType.Failure } report => [Failure(report)],
            BatchChange { Batch.Grouped: true } closed => [Batch(closed)],
            SwitchChange switched => [Switch(switched, model)],
            CommandChange sent => [SentCommand(sent, model)],
            AlarmChange alarm => [Alarm(alarm)],
            _ => [],
        };

    public LineBuilder System(SystemChange system)
    {
        var line = Point("system", system.Asset, block: null)
            .Number("failure_now", system.FailureProbability.Now)
            .Number("failure_horizon", system.FailureProbability.Horizon)
            .Number("interruption_now", system.InterruptionProbability.Now)
            .Number("interruption_lead_time", system.InterruptionProbability.LeadTime);
        return system.Service is { } service ? line.Count("service", (int)service) : line;
    }

    public LineBuilder Block(BlockChange block) =>
        Point("block", block.Asset, block.Block)
            .Count("state", (int)block.State)
            .Flag("stale", block.Stale)
            .Count("active_unit", block.ActiveUnit)
            .Count("reserves_left", block.ReservesLeft)
            .Count("forecast", (int)block.Forecast)
            .Flag("switch_due", block.SwitchDue)
            .Time("switch_by", block.SwitchBy)
            .Number("switch_in_seconds", (block.SwitchBy - block.Time)?.TotalSeconds)
            .Time("switch_contact_start", block.SwitchContact?.Start)
            .Time("switch_contact_end", block.SwitchContact?.End)
            .Text("switch_contact_station", block.SwitchContact is { } contact ? contact.Station ?? "" : null)
            .Time("critical_p05", block.CriticalAt?.P05)
            .Time("critical_p50", block.CriticalAt?.P50)
            .Time("critical_p95", block.CriticalAt?.P95);

    public LineBuilder Unit(UnitChange unit) =>
        new LineBuilder(
            LineBuilder.Series("unit", ("asset", unit.Asset), ("block", unit.Block), ("run", run), ("unit", unit.Name))
        )
            .Count("number", unit.Unit)
            .Count("condition", (int)unit.Condition);

    public LineBuilder Store(StoreChange store) =>
        new LineBuilder(LineBuilder.Series("spares", ("asset", store.Asset), ("run", run), ("store", store.Store)))
            .Count("stock", store.Stock)
            .Count("count", store.Count);

    private static string AtTimeOf(LineBuilder line, Change change) => line.At(change.Time, change.Order);

    private static string NameOfUnit(AssetModel model, string block, int unit) =>
        model.Blocks.FirstOrDefault(each => each.Id == block)?.UnitName(unit)
        ?? unit.ToString(CultureInfo.InvariantCulture);

    private string Failure(EventChange report) =>
        Point("failure", report.Asset, report.Event.Block)
            .Count("count", 1)
            .Flag("permanent", report.Event.Permanent)
            .Text("id", report.Event.Id)
            .Text("message", report.Event.Message)
            .At(report.Event.Time, report.TimestampOrdinal);

    private string Batch(BatchChange closed) =>
        Point("batch", closed.Asset, closed.Batch.Principal)
            .Count("size", closed.Batch.Size)
            .Number("seconds", (closed.Batch.End - closed.Batch.Start).TotalSeconds)
            .Text("blocks", string.Join(", ", closed.Batch.Blocks))
            .At(closed.Batch.Start, closed.Number % MaxBatchesAtOneTime);

    private string Switch(SwitchChange switched, AssetModel model) =>
        Point("switch", switched.Asset, switched.Block)
            .Count("from_unit", switched.From)
            .Count("unit", switched.Unit)
            .Text("from_unit_name", NameOfUnit(model, switched.Block, switched.From))
            .Text("unit_name", NameOfUnit(model, switched.Block, switched.Unit))
            .Text("operator", switched.By)
            .At(switched.At, switched.Order);

    private string SentCommand(CommandChange sent, AssetModel model) =>
        Command(sent.Asset, sent.Command.Block, CommandOutcome.Sent, CommandStep.Send)
            .Text("id", sent.Command.Id)
            .Count("unit", sent.Command.Unit)
            .Text("unit_name", NameOfUnit(model, sent.Command.Block, sent.Command.Unit))
            .Time("expires", sent.Command.Expires)
            .Text("reason", sent.Reason)
            .At(sent.Time, sent.Order);

    private string HeldCommand(BlockChange block, CommandStep step) =>
        AtTimeOf(Command(block.Asset, block.Block, CommandOutcome.Held, step), block);

    private LineBuilder Command(string asset, string block, CommandOutcome outcome, CommandStep step) =>
        Point("command", asset, block).Text("outcome", DisplayText.Name(outcome)).Text("step", DisplayText.Name(step));

    private string Alarm(AlarmChange change)
    {
        var alarm = change.Alarm;
        var line = Point("alarm", change.Asset, alarm.Block, DisplayText.Name(alarm.Kind))
            .Text("id", alarm.Id)
            .Text("action", DisplayText.Name(change.Action))
            .Flag("active", alarm.Active)
            .Count("severity", (int)alarm.Severity)
            .Flag("pages", change.Pages)
            .Text("message", alarm.Message);
        if (alarm.Paging is { } paging)
        {
            line.Text("paging", DisplayText.Name(paging.Outcome))
                .Text("paging_step", DisplayText.Name(paging.Step))
                .Text("paging_reason", paging.Reason);
        }

        return AtTimeOf(line, change);
    }

    private LineBuilder Point(string measurement, string asset, string? block, string? kind = null) =>
        new(LineBuilder.Series(measurement, ("asset", asset), ("block", block), ("kind", kind), ("run", run)));
}
