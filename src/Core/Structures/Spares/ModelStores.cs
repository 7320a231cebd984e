using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures.Spares;

/// <summary>Gives the joint losses of a model's sharers from their data sheets, with every store full.</summary>
internal sealed class ModelStores(AssetModel model)
{
    /// <param name="stressFactor">The factor on the reliability of the block's own units.</param>
    public static SpareDemand DemandOf(Block block, double hours, double stressFactor)
    {
        var exposure = block.Mtbf is { } mtbf ? hours / mtbf.TotalHours : 0;
        return new ConstantRateDemand(block.Reserves + 1, block.InitialReliability * stressFactor, exposure);
    }

    public JointLosses At(double hours) => Losses((block, _) => DemandOf(block, hours, stressFactor: 1));

    /// <summary>Whether a block, by its place in the model, has a spare to draw.</summary>
    public bool HasSpareFor(int block) => model.FindStore(model.Blocks[block].Spares) is { Count: > 0 };

    /// <param name="demandOf">Gives the demand of a block, which comes with its place in the model.</param>
    /// <param name="spareReliability">Stands in for each store's own initial reliability.</param>
    public JointLosses Losses(Func<Block, int, SpareDemand> demandOf, double? spareReliability = null)
    {
        JointLosses LossesOf(SpareStore store)
        {
            var sharers = store.SharersIn(model);
            var demands = Array.ConvertAll(sharers, index => demandOf(model.Blocks[index], index));
            return JointLosses.OfStore(store.Count, spareReliability ?? store.InitialReliability, sharers, demands);
        }

        return JointLosses.OfAll(model.Stores.Select(LossesOf));
    }
}
