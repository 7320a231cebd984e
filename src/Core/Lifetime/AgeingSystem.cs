using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Lifetime;

/// <summary>Ages a whole system, from one change of a block to the next, so that no time depends on the step of a curve.</summary>
internal sealed class AgeingSystem
{
    private readonly AssetModel _model;
    private readonly SystemStructure _structure;
    private readonly AgeingBlock?[] _blocks;
    private readonly int[][] _feeds;

    public AgeingSystem(AssetModel model, SystemStructure structure)
    {
        var places = model.Blocks.Index().ToDictionary(block => block.Item.Id, block => block.Index);
        _model = model;
        _structure = structure;
        _blocks =
        [
            .. model.Blocks.Select(block =>
                block.Mtbf is { } mtbf ? new AgeingBlock(block, mtbf, model.Coupling) : null
            ),
        ];
        _feeds = [.. model.Blocks.Select(block => block.Feeds.Select(id => places[id]).ToArray())];
    }

    /// <summary>In the model's order; null for a block with no MTBF, which does not age.</summary>
    public IReadOnlyList<AgeingBlock?> Blocks => _blocks;

    public double Hours { get; private set; }

    public double NextChange => _blocks.Min(block => block?.NextChange) ?? double.PositiveInfinity;

    /// <summary>When the blocks past their critical limits first sufficed to fail the system.</summary>
    public double? Lost { get; private set; }

    public double FailureProbability() =>
        _structure.FailureProbability([.. _blocks.Select((_, place) => BlockFailure(place))]);

    public double BlockFailure(int place) =>
        _blocks[place]?.FailureProbability(Hours) ?? Element.Of(_model.Blocks[place]).Failure(0, 1);

    public void AdvanceTo(double hours)
    {
        for (var due = NextChange; due <= hours; due = NextChange)
        {
            // Blocks that change at one instant do so together, so that their order in the model means nothing.
            var changing = Array.FindAll(_blocks, block => block?.NextChange == due);
            Array.ForEach(changing, block => block!.Change());
            SpreadStress(due);
            if (
                Lost is null
                && Array.Exists(changing, block => block!.Lost is not null)
                && _structure.FailureProbability([.. _blocks.Select(block => block?.Lost is null ? 0.0 : 1)]) == 1
            )
            {
                Lost = due;
            }
        }

        Hours = hours;
    }

    private void SpreadStress(double hours)
    {
        var steps = Array.ConvertAll(_blocks, block => block?.State >= HealthState.Dangerous ? 0 : int.MaxValue);
        for (var step = 0; step < Coupling.Reach; step++)
        {
            for (var feeder = 0; feeder < steps.Length; feeder++)
            {
                foreach (var fed in steps[feeder] == step ? _feeds[feeder] : [])
                {
                    steps[fed] = Math.Min(steps[fed], step + 1);
                }
            }
        }

        for (var place = 0; place < steps.Length; place++)
        {
            _blocks[place]?.Stress(steps[place], hours);
        }
    }
}
