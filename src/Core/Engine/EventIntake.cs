using Sparewatch.Core.Alarms;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Gives an asset's events to its blocks and its batches, whether the asset or an operator reports them.</summary>
internal sealed class EventIntake(
    AssetEngine asset,
    AssetClock clock,
    BatchAlarms batches,
    AssessmentScheduler assessor
)
{
    /// <summary>A redelivery brings the rest of its events within this.</summary>
    private static readonly TimeSpan RedeliveryTime = TimeSpan.FromSeconds(1);

    public void Take(BlockEvent report, int twins)
    {
        var block = asset.Find(report.Block);
        if (block?.State.Repeat is { } repeat && repeat.Event.Time == report.Time)
        {
            TakeRepeat(block);
        }

        var unit = block?.Block.UnitOf(report);
        clock.Emit(new EventChange(report with { Unit = unit ?? report.Unit }, twins));
        var batch =
            report.Type == EventType.Failure
                ? batches.Add(
                    new FlowEvent(report.Time, report.Block, report.Id),
                    ReserveAlarms.RemarkOn(report, block, unit)
                )
                : null;

        // A failure of a unit that the block does not have is announced by its batch, and charged to none.
        if (block is not null && (unit is not null || !report.NamesUnit))
        {
            var hadService = asset.Service != ServiceLevel.Lost;
            Apply(block, report with { Unit = unit, UnitName = null }, by: null);
            var lostService = hadService && asset.Service == ServiceLevel.Lost;
            assessor.ReviewNow(block, report.Type == EventType.Failure ? new FailureReport(batch, lostService) : null);
        }

        assessor.AssessNow();
    }

    public void Take(OperatorCommand command, EventType type)
    {
        var block = asset.Find(command.Block)!;
        var time = command.At ?? block.AfterAllReports(clock.Now);
        Apply(block, new BlockEvent(time, command.Block, type) { Unit = command.Unit }, command.By);
        assessor.ReviewNow(block);
    }

    /// <summary>Whether an event that has been seen before could be a new one.</summary>
    public bool MayRecur(BlockEvent report) =>
        asset.Find(report.Block) is { } block
        && block.State.Log.MayRecur(report with { Unit = block.Block.UnitOf(report) });

    /// <summary>
    /// Holds such an event for a moment. In a redelivery the rest follow, and the last of them says what was known
    /// already. Otherwise it is new.
    /// </summary>
    public void Hold(BlockEvent report, int twins)
    {
        if (asset.Find(report.Block) is not { } block)
        {
            return;
        }

        if (block.State.Repeat?.Event.Time != report.Time)
        {
            TakeRepeat(block);
        }

        block.State.Repeat = new RepeatedEvent(report, twins, clock.Now + RedeliveryTime);
        assessor.WakeBy(block.State.Repeat.Until);
    }

    /// <summary>Ends the wait of a held event, and takes it if it is new.</summary>
    public void TakeRepeat(BlockMonitor block)
    {
        var repeat = block.State.Repeat;
        block.State.Repeat = null;
        if (
            repeat is not null
            && block.State.Log.Contradicts(repeat.Event with { Unit = block.Block.UnitOf(repeat.Event) })
        )
        {
            Take(repeat.Event, repeat.TimestampOrdinal);
        }
    }

    /// <summary>Takes the newest sample of the block's <c>active</c> channel as a switch, if it is one.</summary>
    /// <param name="previous">The time of the sample before it.</param>
    public void FollowActiveChannel(BlockMonitor block, DateTime previous)
    {
        if (SwitchAsChannelSays(block, previous))
        {
            assessor.ReviewNow(block);
        }
    }

    private bool SwitchAsChannelSays(BlockMonitor block, DateTime? previous = null)
    {
        if (
            block.Block.ActiveChannel is not { } channel
            || asset.State.Modes[channel] is not { Word: { } word, At: var time }
        )
        {
            return false;
        }

        if (
            block.Block.FindUnit(word) is not { } unit
            || block.Service.TenureAt(time).Unit is not { } known
            || unit == known
        )
        {
            return false;
        }

        // The switch was some time since the sample before. The unit's own channels may show when.
        if (
            block.CameAliveAt(unit) is { } alive
            && alive > previous
            && alive < time
            && alive > block.Service.CurrentSpell().Since
        )
        {
            time = alive;
        }

        Record(block, new BlockEvent(time, block.Block.Id, EventType.Switched) { Unit = unit }, by: null);
        return true;
    }

    private void Apply(BlockMonitor block, BlockEvent report, string? by)
    {
        Record(block, report, by);

        // Telemetry that is newer than a reported switch outranks it.
        if (report.Type == EventType.Switched)
        {
            SwitchAsChannelSays(block);
        }
    }

    private void Record(BlockMonitor block, BlockEvent report, string? by)
    {
        foreach (var spell in block.Take(report, byOperator: by is not null))
        {
            var place = block.Service.Spells.IndexOf(spell);
            if (place > 0 && block.Service.Spells[place - 1].Unit is var from && from != spell.Unit)
            {
                clock.Emit(
                    new SwitchChange(
                        block.Block.Id,
                        from,
                        spell.Unit,
                        spell.Since,
                        spell.Since == report.Time ? by : null
                    )
                );
            }
        }

        asset.Supplies.Note(block);
        assessor.CheckSilenceNow();
    }
}
