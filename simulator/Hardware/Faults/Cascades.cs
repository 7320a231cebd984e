using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware.Faults;

/// <summary>Simulates one source of failures on one asset.</summary>
/// <remarks>
/// A principal failure spreads along the model's <c>feeds</c> as a branching process with log-normal delays. So
/// cascades can overlap, and no gap rule separates them perfectly.
/// </remarks>
internal sealed class Cascades(SimulatedAsset asset, EventQueue queue, FailureSource source, RandomStream random)
{
    // These are the standard deviations of the logarithms of the two times. They are chosen, not measured.
    private const double DelayScatter = 0.6;
    private const double RepairScatter = 0.5;

    public void Plan() => queue.Plan(source, random, FailPrincipal);

    private void FailPrincipal(IInputSink sink)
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
        var report = new BlockEvent(queue.Now, source.Block)
        {
            Id = cascade.Principal.Id,
            Permanent = source.Permanent,
            Message = source.Message,
        };
        asset.Report(report, sink);
        if (source.Permanent)
        {
            block.ActiveUnit.Die(cause);
            asset.ApplyUnitChange(block);
        }
        else
        {
            BeginOutage(block, cascade.Principal.Id, cascade);
        }

        Spread(block, cascade);
    }

    private void Spread(SimulatedBlock block, Cascade cascade)
    {
        foreach (var fed in block.Block.Feeds)
        {
            if (!random.Chance(source.Spread) || fed == source.Block)
            {
                continue;
            }

            var isFirstReached = cascade.Cause.Reached.Add(fed);
            if (isFirstReached)
            {
                var delay = random.Around(source.Delay, DelayScatter);
                queue.After(delay, sink => FailLoad(asset.Blocks[fed], cascade, sink));
            }
        }
    }

    private void FailLoad(SimulatedBlock block, Cascade cascade, IInputSink sink)
    {
        if (block.ActiveUnit.Failure is not null)
        {
            return;
        }

        var failure = asset.Truth.AddFailure(block.Block.Id, cascade.Cause, cascade.Principal);
        asset.Report(new BlockEvent(queue.Now, block.Block.Id) { Id = failure.Id }, sink);
        BeginOutage(block, failure.Id, cascade);
        Spread(block, cascade);
    }

    private void BeginOutage(SimulatedBlock block, string failureId, Cascade cascade)
    {
        cascade.BlocksDown++;

        // The cause may have been ended already, if all earlier blocks were restored before this one failed.
        if (!source.Permanent)
        {
            cascade.Cause.Until = null;
        }

        block.BeginOutage(cascade.Cause);
        asset.RecordLosses();
        var repairTime = random.Around(source.Repair, RepairScatter);
        queue.After(repairTime, sink => Restore(block, failureId, cascade, sink));
    }

    private void Restore(SimulatedBlock block, string failureId, Cascade cascade, IInputSink sink)
    {
        block.EndOutage();
        asset.RecordLosses();
        cascade.BlocksDown--;
        if (cascade.BlocksDown == 0 && !source.Permanent)
        {
            cascade.Cause.Until = queue.Now;
        }

        if (!block.ActiveUnit.IsDead)
        {
            asset.Report(new BlockEvent(queue.Now, block.Block.Id, EventType.Restored) { Id = failureId }, sink);
        }
    }

    /// <summary>One principal failure, with the count of the blocks that it keeps down.</summary>
    private sealed record Cascade(TrueCause Cause, TrueFailure Principal)
    {
        public int BlocksDown { get; set; }
    }
}
