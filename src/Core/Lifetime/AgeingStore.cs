using Sparewatch.Core.Models;

namespace Sparewatch.Core.Lifetime;

/// <summary>The spares that are left in a store while a system ages.</summary>
internal sealed class AgeingStore(SpareStore store, int[] sharers)
{
    public SpareStore Store => store;

    /// <summary>The places in the model of the blocks that draw from it.</summary>
    public int[] Sharers => sharers;

    public int Stock { get; private set; } = store.Count;

    public void Draw() => Stock--;
}
