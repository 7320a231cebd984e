using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Health;

/// <summary>The joint losses of the blocks that share an asset's stores, now and within the horizon.</summary>
internal sealed class StoreRisk
{
    private readonly StoreOutlook[] _stores;

    private StoreRisk(StoreOutlook[] stores) => _stores = stores;

    /// <summary>The risk of an asset that has no store.</summary>
    public static StoreRisk None { get; } = new([]);

    public JointLosses Now => field ??= JointLosses.OfAll(_stores.Select(store => store.Now));

    public JointLosses Horizon => field ??= JointLosses.OfAll(_stores.Select(store => store.Horizon));

    public static StoreRisk Of(StoreMonitor[] stores, Converter<BlockMonitor, SpareDemand> demandOf) =>
        new(
            Array.ConvertAll(stores, store => new StoreOutlook(
                store,
                store.Stock,
                Array.ConvertAll(store.Sharers, demandOf)
            ))
        );

    /// <summary>Supposes that one sharer had another demand.</summary>
    /// <param name="drawn">The number of spares that it takes from the store first.</param>
    public StoreRisk With(BlockMonitor block, SpareDemand demand, int drawn = 0) =>
        new(Array.ConvertAll(_stores, store => store.With(block, demand, drawn)));

    /// <summary>One store's part. Each figure is computed when it is first asked for.</summary>
    private sealed class StoreOutlook(StoreMonitor store, int stock, SpareDemand[] demands)
    {
        public JointLosses Now => field ??= Losses(Array.ConvertAll(demands, AtOnce));

        public JointLosses Horizon => field ??= Losses(demands);

        public StoreOutlook With(BlockMonitor block, SpareDemand demand, int drawn)
        {
            if (block.Store != store)
            {
                return this;
            }

            SpareDemand[] changed = [.. demands];
            changed[Array.IndexOf(store.Sharers, block)] = demand;
            return new StoreOutlook(store, stock - drawn, changed);
        }

        private static SpareDemand AtOnce(SpareDemand demand) =>
            new(demand.AtOnce) { HasPriority = demand.HasPriority };

        private JointLosses Losses(SpareDemand[] ofSharers)
        {
            var sharers = Array.ConvertAll(store.Sharers, block => block.Index);
            return JointLosses.OfStore(stock, store.Store.InitialReliability, sharers, ofSharers);
        }
    }
}
