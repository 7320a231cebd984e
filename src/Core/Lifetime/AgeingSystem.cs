using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Lifetime;

/// <summary>Ages a whole system that has no telemetry.</summary>
/// <remarks>
/// This is a discrete-event simulation. It goes from one change of a block to the next, so no time that it reports
/// depends on the step of a curve. Times are in hours.
/// </remarks>
internal sealed class AgeingSystem
{
    private readonly AssetModel _model;
    private readonly SystemStructure _structure;
    private readonly AgeingBlock?[] _blocks;
    private readonly AgeingStore[] _stores;
    private readonly int[][] _feeds;

    public AgeingSystem(AssetModel model, SystemStructure structure)
    {
        var indexes = model.Blocks.Index().ToDictionary(block => block.Item.Id, block => block.Index);
        _model = model;
        _structure = structure;
        _stores = [.. model.Stores.Select(store => new AgeingStore(store, store.SharersIn(model)))];
        _blocks = [.. model.Blocks.Select(CreateBlock)];
        _feeds = [.. model.Blocks.Select(block => block.Feeds.Select(id => indexes[id]).ToArray())];
    }

    /// <summary>In the model's order; null for a block with no MTBF, which does not age.</summary>
    public IReadOnlyList<AgeingBlock?> Blocks => _blocks;

    public double Hours { get; private set; }

    public double NextChange => _blocks.Min(block => block?.NextChange) ?? double.PositiveInfinity;

    /// <summary>When the blocks past their critical limits first sufficed to fail the system.</summary>
    public double? LostAt { get; private set; }

    public double FailureProbability()
    {
        var joint = SharedLosses();
        return _structure.FailureProbability(
            [.. _blocks.Select((_, index) => joint.LossOf(index) ?? OwnLoss(index))],
            joint
        );
    }

    public double BlockFailure(int index) => SharedLosses().LossOf(index) ?? OwnLoss(index);

    public void AdvanceTo(double hours)
    {
        for (var due = NextChange; due <= hours; due = NextChange)
        {
            // Blocks that change at one instant do so together, so that their order in the model means nothing.
            // It decides only who gets a last spare.
            var changing = Array.FindAll(_blocks, block => block?.NextChange == due);
            foreach (var block in changing)
            {
                ApplyChange(block!, due);
            }

            SpreadStress(due);
            var hasLostBlock = Array.Exists(changing, block => block!.LostAt is not null);
            if (LostAt is null && hasLostBlock && DoLostBlocksFailSystem())
            {
                LostAt = due;
            }
        }

        Hours = hours;
    }

    private AgeingBlock? CreateBlock(Block block)
    {
        var store = Array.Find(_stores, each => each.Store.Id == block.Spares);
        return block.Mtbf is { } mtbf ? new AgeingBlock(block, mtbf, _model.Coupling, store) : null;
    }

    private void ApplyChange(AgeingBlock block, double due)
    {
        // The change may have been a switch to a spare that another block has just drawn.
        if (block.NextChange != due)
        {
            return;
        }

        var stocked = Array.FindAll(_stores, store => store.Stock > 0);
        block.ApplyNextChange();
        foreach (var sharer in stocked.Where(store => store.Stock == 0).SelectMany(store => store.Sharers))
        {
            _blocks[sharer]?.NoteEmptyStore(due);
        }
    }

    private double OwnLoss(int index) =>
        _blocks[index]?.FailureProbability(Hours) ?? Element.Of(_model.Blocks[index]).Failure(0, 1);

    /// <summary>
    /// The blocks that have lost their own units at this time compete for what is left in their store.
    /// </summary>
    private JointLosses SharedLosses()
    {
        JointLosses LossesOf(AgeingStore store)
        {
            var demands = Array.ConvertAll(store.Sharers, index => new SpareDemand(OwnLoss(index)));
            return JointLosses.OfStore(store.Stock, store.Store.InitialReliability, store.Sharers, demands);
        }

        return JointLosses.OfAll(_stores.Select(LossesOf));
    }

    private bool DoLostBlocksFailSystem() =>
        _structure.FailureProbability([.. _blocks.Select(block => block?.LostAt is null ? 0.0 : 1)]) == 1;

    /// <summary>Tells each block how many steps along <c>feeds</c> it is from a dangerous or critical block.</summary>
    private void SpreadStress(double hours)
    {
        var steps = Array.ConvertAll(_blocks, block =>
            block?.State >= HealthState.Dangerous ? 0 : AgeingBlock.Unstressed
        );
        for (var step = 0; step < Coupling.MaxSteps; step++)
        {
            for (var feeder = 0; feeder < steps.Length; feeder++)
            {
                if (steps[feeder] != step)
                {
                    continue;
                }

                foreach (var fed in _feeds[feeder])
                {
                    steps[fed] = Math.Min(steps[fed], step + 1);
                }
            }
        }

        for (var index = 0; index < steps.Length; index++)
        {
            _blocks[index]?.SetStress(steps[index], hours);
        }
    }
}
