using Sparewatch.Core.Alarms;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Applies events to an asset's blocks and batches, whether the asset or an operator reports them.</summary>
/// <remarks>
/// An event that equals an earlier one is usually a redelivery. But a block can also fail, be restored and fail again
/// under one timestamp. So such a repeat is held for a moment. In a redelivery the other events of that timestamp
/// follow, and the last of them agrees with what is known. A repeat that contradicts what is known is taken as new.
/// </remarks>
internal sealed class EventIntake(
    AssetEngine asset,
    AssetClock clock,
    BatchAlarms batches,
    AssessmentScheduler scheduler
)
{
    /// <summary>The rest of a redelivery is expected within this time.</summary>
    private static readonly TimeSpan RedeliveryTime = TimeSpan.FromSeconds(1);

    /// <param name="timestampOrdinal">How many of the asset's earlier events have the same time.</param>
    public void Take(BlockEvent report, int timestampOrdinal)
    {
        var block = asset.Find(report.Block);
        if (block?.State.Repeat is { } repeat && repeat.Event.Time == report.Time)
        {
            ResolveRepeat(block);
        }

        var unit = block?.Block.UnitOf(report);
        clock.Emit(new EventChange(report with { Unit = unit ?? report.Unit }, timestampOrdinal));

        var store = asset.FindStore(report.Block);
        var stockBefore = (store ?? block?.Store)?.Stock;
        store?.Apply(report);

        var isFailure = report.Type == EventType.Failure;
        BatchPlace? batch = null;
        if (isFailure)
        {
            var remark = store is null
                ? ReserveAlarms.BatchRemarkOn(report, block, unit)
                : StoreAlarms.BatchRemarkOn(report, store);
            batch = batches.Add(new FlowEvent(report.Time, report.Block, report.Id), remark);
        }

        // A failure of a unit that the block does not have is announced by its batch, but counts against no unit.
        var namesUnknownUnit = report.NamesUnit && unit is null;
        if (block is not null && !namesUnknownUnit)
        {
            var hadService = asset.Service != ServiceLevel.Lost;
            Apply(block, report with { Unit = unit, UnitName = null }, operatorName: null);
            var lostService = hadService && asset.Service == ServiceLevel.Lost;
            scheduler.ReviewNow(block, isFailure ? new FailureReport(batch, lostService) : null);
        }

        // A failure that takes a spare from a store is one cause, so its batch may page for the sharers too.
        if (isFailure && (store ?? block?.Store) is { } affected && affected.Stock < stockBefore)
        {
            scheduler.StoreAlarms.Review(affected, new FailureReport(batch, LostService: false));
        }

        scheduler.RequestAssessment();
    }

    /// <summary>Puts an imported event on record, without applying it.</summary>
    public void Announce(BlockEvent report, int timestampOrdinal) =>
        clock.Emit(new EventChange(report, timestampOrdinal));

    /// <summary>Takes an operator's report of a switch, a restoration, a replacement or a restocking.</summary>
    public void Take(OperatorCommand command, EventType type)
    {
        if (asset.FindStore(command.Block) is { } store)
        {
            store.Apply(new BlockEvent(command.At ?? store.TimeAfterAllReports(clock.Now), command.Block, type));
            return;
        }

        var block = asset.Find(command.Block)!;
        var time = command.At ?? block.TimeAfterAllReports(clock.Now);
        Apply(block, new BlockEvent(time, command.Block, type) { Unit = command.Unit }, command.By);
        scheduler.ReviewNow(block);
    }

    /// <summary>Whether an event that has been seen before could be a new one.</summary>
    public bool MayRecur(BlockEvent report) =>
        report.Type != EventType.Maintenance
        && asset.Find(report.Block) is { } block
        && block.State.Log.MayRecur(WithUnitNumber(block, report));

    /// <summary>Holds an event for which <see cref="MayRecur"/> is true, until it is clear whether it is new.</summary>
    public void HoldRepeat(BlockEvent report, int timestampOrdinal)
    {
        if (asset.Find(report.Block) is not { } block)
        {
            return;
        }

        if (block.State.Repeat?.Event.Time != report.Time)
        {
            ResolveRepeat(block);
        }

        block.State.Repeat = new RepeatedEvent(report, timestampOrdinal, clock.Now + RedeliveryTime);
        scheduler.WakeBy(block.State.Repeat.Until);
    }

    /// <summary>Ends the wait of the block's held event, if it has one, and takes the event if it is new.</summary>
    public void ResolveRepeat(BlockMonitor block)
    {
        if (block.State.Repeat is not { } repeat)
        {
            return;
        }

        block.State.Repeat = null;
        if (block.State.Log.Contradicts(WithUnitNumber(block, repeat.Event)))
        {
            Take(repeat.Event, repeat.TimestampOrdinal);
        }
    }

    /// <summary>Takes the newest sample of the block's <c>active</c> channel as a switch, if it is one.</summary>
    public void FollowActiveChannel(BlockMonitor block, DateTime previousSampleAt)
    {
        if (SwitchShownByActiveChannel(block, previousSampleAt) is { } switched)
        {
            Record(block, switched, operatorName: null);
            scheduler.ReviewNow(block);
        }
    }

    private static BlockEvent WithUnitNumber(BlockMonitor block, BlockEvent report) =>
        report with
        {
            Unit = block.Block.UnitOf(report),
        };

    /// <returns>Null unless the <c>active</c> channel names another unit than is on record for its time.</returns>
    private BlockEvent? SwitchShownByActiveChannel(BlockMonitor block, DateTime? previousSampleAt)
    {
        if (block.Block.ActiveChannel is not { } channel)
        {
            return null;
        }

        var selector = asset.State.Modes[channel];
        if (selector.Word is not { } word || block.Block.FindUnit(word) is not { } unit)
        {
            return null;
        }

        var time = selector.At;
        if (block.Service.AssignmentAt(time).Unit is not { } recordedUnit || unit == recordedUnit)
        {
            return null;
        }

        // The switch was made some time since the previous sample. The unit's own channels may show when.
        if (block.CameAliveAt(unit) is { } aliveAt)
        {
            var isBetweenSamples = aliveAt > previousSampleAt && aliveAt < time;
            if (isBetweenSamples && aliveAt > block.Service.CurrentPeriod().Since)
            {
                time = aliveAt;
            }
        }

        return new BlockEvent(time, block.Block.Id, EventType.Switched) { Unit = unit };
    }

    private void Apply(BlockMonitor block, BlockEvent report, string? operatorName)
    {
        Record(block, report, operatorName);

        // Telemetry that is newer than a reported switch overrules it.
        if (report.Type == EventType.Switched && SwitchShownByActiveChannel(block, previousSampleAt: null) is { } newer)
        {
            Record(block, newer, operatorName: null);
        }
    }

    /// <summary>Adds an event to the block's record, and emits the switches that follow from it.</summary>
    private void Record(BlockMonitor block, BlockEvent report, string? operatorName)
    {
        var newPeriods = block.Apply(report, byOperator: operatorName is not null);
        var periods = block.Service.Periods;
        foreach (var period in newPeriods)
        {
            var index = periods.IndexOf(period);
            if (index <= 0)
            {
                continue;
            }

            var previousUnit = periods[index - 1].Unit;
            if (previousUnit != period.Unit)
            {
                // A late report can bring other switches to light. Those are not the operator's.
                var by = period.Since == report.Time ? operatorName : null;
                clock.Emit(new SwitchChange(block.Block.Id, previousUnit, period.Unit, period.Since, by));
            }
        }

        asset.Supplies.Update(block);
        scheduler.RequestStaleCheck();
    }
}
