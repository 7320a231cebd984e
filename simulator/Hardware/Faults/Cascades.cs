using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware.Faults;

/// <summary>
/// One source of failures of one asset. A principal spreads along the model's <c>feeds</c> as a branching process with
/// log-normal delays, so cascades can overlap and no gap rule separates them perfectly.
/// </summary>
internal sealed class Cascades(SimulatedAsset asset, EventQueue agenda, FailureSource source, RandomStream dice)
{
    private const double DelayScatter = 0.6;
    private const double RepairScatter = 0.5;

    public void Plan() => agenda.Plan(source, dice, Begin);

    private void Begin(IInputSink sink)
    {
        var block = asset.Blocks[source.Block];
        if (block.ActiveUnit.Failure is not null)
        {
            return;
        }

        var cause = source.Permanent
            ? asset.Truth.Begin(CauseKind.ActiveFailure, source.Block, block.Active.Unit)
            : asset.Truth.Begin(CauseKind.Outage, source.Block);
        var cascade = new Cascade(cause, asset.Truth.AddFailure(source.Block, cause));
        var report = new BlockEvent(agenda.Now, source.Block)
        {
            Id = cascade.Principal.Id,
            Permanent = source.Permanent,
            Message = source.Message,
        };
        asset.Report(report, sink);
        if (source.Permanent)
        {
            block.ActiveUnit.Die(cause);
            asset.Reconsider(block);
        }
        else
        {
            Interrupt(block, cascade.Principal.Id, cascade);
        }

        Spread(block, cascade);
    }

    private void Spread(SimulatedBlock block, Cascade cascade)
    {
        foreach (var fed in block.Block.Feeds)
        {
            if (dice.Chance(source.Spread) && fed != source.Block && cascade.Cause.Reached.Add(fed))
            {
                agenda.After(dice.Around(source.Delay, DelayScatter), sink => Follow(asset.Blocks[fed], cascade, sink));
            }
        }
    }

    private void Follow(SimulatedBlock block, Cascade cascade, IInputSink sink)
    {
        if (block.ActiveUnit.Failure is not null)
        {
            return;
        }

        var failure = asset.Truth.AddFailure(block.Block.Id, cascade.Cause, cascade.Principal);
        asset.Report(new BlockEvent(agenda.Now, block.Block.Id) { Id = failure.Id }, sink);
        Interrupt(block, failure.Id, cascade);
        Spread(block, cascade);
    }

    private void Interrupt(SimulatedBlock block, string id, Cascade cascade)
    {
        cascade.BlocksDown++;
        if (!source.Permanent)
        {
            cascade.Cause.Until = null;
        }

        block.BeginOutage(cascade.Cause);
        asset.RecordLosses();
        agenda.After(dice.Around(source.Repair, RepairScatter), sink => Restore(block, id, cascade, sink));
    }

    private void Restore(SimulatedBlock block, string id, Cascade cascade, IInputSink sink)
    {
        block.EndOutage();
        asset.RecordLosses();
        if (--cascade.BlocksDown == 0 && !source.Permanent)
        {
            cascade.Cause.Until = agenda.Now;
        }

        if (!block.ActiveUnit.IsDead)
        {
            asset.Report(new BlockEvent(agenda.Now, block.Block.Id, EventType.Restored) { Id = id }, sink);
        }
    }

    private sealed record Cascade(TrueCause Cause, TrueFailure Principal)
    {
        public int BlocksDown { get; set; }
    }
}
