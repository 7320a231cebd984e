using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware.Faults;

/// <summary>Makes single units of one asset fail permanently, whether they are active or idle.</summary>
internal sealed class UnitFailures(SimulatedAsset asset, EventQueue queue, int seed)
{
    public void Plan(UnitFailure source, int index)
    {
        var block = asset.Blocks[source.Block];
        int[] numbers = source.Unit is { } only ? [only] : [.. block.Units.Select(unit => unit.Number)];
        foreach (var number in numbers)
        {
            var random = new RandomStream(seed, $"unit-failures/{asset.Id}/{index}/{number}");
            queue.Plan(source, random, sink => Fail(source, block, block.Units[number], sink));
        }
    }

    private void Fail(UnitFailure source, SimulatedBlock block, SimulatedUnit unit, IInputSink sink)
    {
        var duty = unit == block.ActiveUnit ? Duty.Active : Duty.Idle;
        var isSpared = source.While is not null && source.While != duty;
        if (unit.Failure is not null || isSpared)
        {
            return;
        }

        var kind = duty == Duty.Active ? CauseKind.ActiveFailure : CauseKind.IdleFailure;
        var cause = asset.Truth.Begin(kind, source.Block, unit.Number);
        if (source.Shows == FailureSign.Reading)
        {
            unit.Break(cause, source.Drags);
        }
        else
        {
            unit.Die(cause);
            var failure = asset.Truth.AddFailure(source.Block, cause);
            var report = new BlockEvent(queue.Now, source.Block)
            {
                Id = failure.Id,
                Unit = unit.Number,
                Permanent = true,
                Message = source.Message,
            };
            asset.Report(report, sink);
        }

        asset.ApplyUnitChange(block);
    }
}
