using System.Text.Json;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Carries assets over from one model to another.</summary>
/// <remarks>
/// An asset's new engine is built on its old state, so blocks and channels that keep their names keep their state. But
/// a forecaster can be built only on a history that was gathered for the same parameters. So a block whose forecast
/// settings have changed gives up its forecasters first, and its new ones inherit what they can use.
/// </remarks>
internal sealed class ModelChange
{
    private readonly CompiledModel _before;
    private readonly CompiledModel _after;
    private readonly HashSet<string> _blocksWithNewForecasts = [];

    public ModelChange(CompiledModel before, CompiledModel after)
    {
        _before = before;
        _after = after;
        foreach (var block in after.Model.Blocks)
        {
            var isInBoth = before.BlockIndex.TryGetValue(block.Id, out var index);
            if (isInBoth && !HasSameForecasts(before.Model.Blocks[index], block))
            {
                _blocksWithNewForecasts.Add(block.Id);
            }
        }
    }

    /// <summary>Builds the asset's engine under the new model. The old engine must not be used afterwards.</summary>
    public AssetEngine Rebuild(AssetEngine old, Action<Change> output)
    {
        if (_before.Model.Batches != _after.Model.Batches)
        {
            old.CloseBatches();
        }

        var detached = old
            .Blocks.Where(block => _blocksWithNewForecasts.Contains(block.Block.Id))
            .Select(block => (block.Block, Forecasters: block.Trends.Detach()))
            .ToList();
        var asset = new AssetEngine(old.State, _after, output);
        foreach (var (block, forecasters) in detached)
        {
            var monitor = asset.Find(block.Id)!;
            monitor.Trends.Inherit(forecasters, block, asset.State.Now);

            // A forecast cannot be scored against another limit than it was made for.
            if (!CriticalLimitsOf(_before, block).SetEquals(CriticalLimitsOf(_after, monitor.Block)))
            {
                foreach (var unit in monitor.State.Units.Values)
                {
                    unit.Reporting.Log = new ForecastLog();
                }
            }
        }

        return asset;
    }

    private static HashSet<(string Channel, double? Low, double? High)> CriticalLimitsOf(
        CompiledModel compiled,
        Block block
    ) =>
        [
            .. WearScale
                .AllOf(compiled.Model, block)
                .Where(scale => scale.Envelope.HasLimits)
                .Select(scale =>
                    (scale.Parameter.Channel, scale.Envelope.Low?.Critical, scale.Envelope.High?.Critical)
                ),
        ];

    private bool HasSameForecasts(Block oldBlock, Block newBlock)
    {
        var oldModel = _before.Model;
        var newModel = _after.Model;
        if (oldModel.Learned is not null || newModel.Learned is not null)
        {
            return false;
        }

        if (oldModel.Horizon != newModel.Horizon || oldModel.LeadTime != newModel.LeadTime)
        {
            return false;
        }

        // Parameters hold collections, which records compare by reference, so they are compared as JSON.
        var oldParameters = JsonSerializer.Serialize(oldBlock.Parameters, Json.Compact);
        var newParameters = JsonSerializer.Serialize(newBlock.Parameters, Json.Compact);
        return oldBlock.Switch == newBlock.Switch && oldParameters == newParameters;
    }
}
