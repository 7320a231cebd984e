namespace Sparewatch.Core.Models;

/// <summary>Cold spares that blocks of one asset share. Each goes to whichever block needs it first.</summary>
/// <param name="Count">The number of spares in the store when it is full.</param>
/// <param name="InitialReliability">The probability that a spare works when it is drawn.</param>
internal sealed record SpareStore(string Id, int Count, double InitialReliability)
{
    /// <summary>The probabilities go through every set of sharers, so each further one doubles the work.</summary>
    public const int MaxSharersPerModel = 12;

    /// <summary>
    /// The highest unit number of a block that shares a store. It cannot depend on the stock, because a switch may be
    /// reported before the restocking that made it possible.
    /// </summary>
    public const int MaxUnit = 99;

    /// <summary>Gives the places in the model of the blocks that share this store.</summary>
    public int[] SharersIn(AssetModel model) =>
        [.. Enumerable.Range(0, model.Blocks.Count).Where(index => model.Blocks[index].Spares == Id)];
}
