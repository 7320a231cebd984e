using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Hardware;

/// <summary>The routine care of one asset: swaps between sound units, and visits that replace the spent ones.</summary>
internal sealed class Crew(SimulatedAsset asset, EventQueue agenda)
{
    public void Plan(Swap swap) => Repeat(swap.Every, () => SwapUnits(asset.Blocks[swap.Block]));

    public void Plan(Replacement replacement)
    {
        SimulatedBlock[] blocks = replacement.Block is { } only ? [asset.Blocks[only]] : [.. asset.Blocks.Values];
        void Visit()
        {
            foreach (var block in blocks)
            {
                var units = block.Units.Where(unit =>
                    replacement.Unit is { } named ? unit.Number == named : IsSpent(block, unit)
                );
                units.ToList().ForEach(unit => asset.Replace(block, unit.Number));
            }
        }

        if (replacement.At is { } at)
        {
            agenda.After(at, _ => Visit());
        }

        if (replacement.Every is { } every)
        {
            Repeat(every, Visit);
        }
    }

    private static bool IsSpent(SimulatedBlock block, SimulatedUnit unit)
    {
        if (unit != block.ActiveUnit)
        {
            return !unit.IsSound;
        }

        // A worn unit that still works is left to the switch policy, if that has a unit to switch to.
        var isLost = unit.Failure is not null || unit.WayToLimit >= 1;
        return isLost || (unit.IsPastDangerous && !block.HasUsableReserve);
    }

    private void SwapUnits(SimulatedBlock block)
    {
        if (block.DownCause is null && block.NextInTurn is { } next)
        {
            asset.Switch(block, next.Number, "routine swap");
        }
    }

    private void Repeat(TimeSpan every, Action work)
    {
        void WorkAndPlanNext(IInputSink sink)
        {
            work();
            agenda.After(every, WorkAndPlanNext);
        }

        agenda.After(every, WorkAndPlanNext);
    }
}
