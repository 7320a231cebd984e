using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Hardware;

/// <summary>Simulates one asset's maintenance: swaps between sound units, and visits that replace spent ones.</summary>
internal sealed class Crew(SimulatedAsset asset, EventQueue queue)
{
    public void Plan(Swap swap) => Repeat(swap.Every, () => SwapUnits(asset.Blocks[swap.Block]));

    public void Plan(Replacement replacement)
    {
        if (replacement.At is { } at)
        {
            queue.After(at, _ => Visit(replacement));
        }

        if (replacement.Every is { } every)
        {
            Repeat(every, () => Visit(replacement));
        }
    }

    private static bool IsReplaced(Replacement replacement, SimulatedBlock block, SimulatedUnit unit) =>
        replacement.Unit is { } named ? unit.Number == named : IsSpent(block, unit);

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

    private void Visit(Replacement replacement)
    {
        IEnumerable<SimulatedBlock> blocks = replacement.Block is { } id ? [asset.Blocks[id]] : asset.Blocks.Values;
        foreach (var block in blocks)
        {
            // The units are all chosen first, because a new unit changes whether another counts as spent.
            var chosen = block.Units.Where(unit => IsReplaced(replacement, block, unit)).ToList();
            foreach (var unit in chosen)
            {
                asset.Replace(block, unit.Number);
            }
        }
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
            queue.After(every, WorkAndPlanNext);
        }

        queue.After(every, WorkAndPlanNext);
    }
}
