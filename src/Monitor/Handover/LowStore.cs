using Sparewatch.Core.Status;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Handover;

/// <summary>A store of spares that is not full, or will not be once its commands are carried out.</summary>
internal sealed record LowStore(string Asset, StoreStatus Store)
{
    /// <summary>The spares that no command has been promised.</summary>
    public int Free => Math.Max(0, Store.Stock - Store.PromisedTo.Count);

    /// <summary>A CSS class.</summary>
    public string Tone => Free == 0 ? "critical" : "warning";

    /// <summary>Lists those with the fewest spares first.</summary>
    public static List<LowStore> AllOf(ViewData view)
    {
        var stores = view.ByUrgency.SelectMany(asset => asset.Stores, (asset, store) => new LowStore(asset.Id, store));
        return [.. stores.Where(entry => entry.Free < entry.Store.Count).OrderBy(entry => entry.Free)];
    }
}
