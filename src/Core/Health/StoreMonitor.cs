using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>A spare left its store.</summary>
/// <param name="Block">The block that drew it, or null if it failed in the store.</param>
internal sealed record Withdrawal(DateTime Time, BlockMonitor? Block);

/// <summary>Keeps the stock of one store of spares, and offers it to the blocks that share it.</summary>
/// <remarks>
/// The stock is never counted down. It is the store's count less the withdrawals since the last restocking, by their
/// own times, so the order in which reports arrive does not matter. Each sharer sees the stock as its next units.
/// </remarks>
internal sealed class StoreMonitor
{
    /// <summary>This is more than any store holds, so older failures cannot change the stock.</summary>
    private const int MaxFailuresKept = 64;

    private readonly AssetState _asset;

    private StoreMonitor(SpareStore store, StoreState state, BlockMonitor[] sharers, AssetState asset)
    {
        _asset = asset;
        Store = store;
        State = state;
        Sharers = sharers;
        Recount();
    }

    public SpareStore Store { get; }

    public StoreState State { get; }

    public BlockMonitor[] Sharers { get; }

    public int Stock { get; private set; }

    /// <summary>
    /// The withdrawal that took the last spare. Null while there is stock, or if there never was any.
    /// </summary>
    public Withdrawal? EmptiedBy { get; private set; }

    /// <summary>The blocks that have a spare set aside for them, because they have been commanded to it.</summary>
    public IEnumerable<BlockMonitor> PromisedTo =>
        Sharers.Where(IsCommandedToSpare).OrderBy(block => block.State.SpareCommand!.Expires).Take(Stock);

    /// <summary>Builds the monitors of an asset's stores. The state keeps only the stores that the model has.</summary>
    public static StoreMonitor[] AllOf(AssetModel model, AssetState asset, BlockMonitor[] blocks)
    {
        StoreMonitor Create(SpareStore store)
        {
            var state = asset.Stores?.GetValueOrDefault(store.Id) ?? new StoreState();
            return new StoreMonitor(
                store,
                state,
                Array.ConvertAll(store.SharersIn(model), index => blocks[index]),
                asset
            );
        }

        StoreMonitor[] stores = [.. model.Stores.Select(Create)];
        asset.Stores = stores.Length == 0 ? null : stores.ToDictionary(store => store.Store.Id, store => store.State);
        return stores;
    }

    /// <summary>Whether every spare in the store is set aside for blocks other than this one.</summary>
    public bool IsPromisedAwayFrom(BlockMonitor block) =>
        Stock > 0 && PromisedTo.Count(other => other != block) == Stock;

    /// <summary>Returns the time to give an operator's restocking. It comes after every withdrawal seen.</summary>
    public DateTime TimeAfterAllReports(DateTime now) =>
        Times.Later(now, Withdrawals().LastOrDefault()?.Time.AddTicks(1) ?? now);

    /// <summary>Applies an event that names the store in place of a block.</summary>
    public void Apply(BlockEvent report)
    {
        if (report.Type == EventType.Replaced)
        {
            State.RestockedAt = Times.Later(report.Time, State.RestockedAt ?? report.Time);
        }
        else if (report is { Type: EventType.Failure, Permanent: true })
        {
            State.Failures = [.. State.Failures.Append(report.Time).Order().TakeLast(MaxFailuresKept)];
        }

        Recount();
    }

    /// <summary>Works out the stock again, after an event of the store or of a sharer.</summary>
    public void Recount()
    {
        var withdrawals = Withdrawals();
        Stock = Math.Max(0, Store.Count - withdrawals.Count);
        EmptiedBy = withdrawals.ElementAtOrDefault(Store.Count - 1);
        foreach (var block in Sharers)
        {
            block.FollowStore(this);
        }
    }

    /// <summary>Lists the withdrawals since the last restocking, in time order.</summary>
    private List<Withdrawal> Withdrawals()
    {
        var draws = Sharers.SelectMany(block => block.DrawTimes.Select(time => new Withdrawal(time, block)));
        var failures = State.Failures.Select(time => new Withdrawal(time, Block: null));
        var since = State.RestockedAt ?? DateTime.MinValue;
        return [.. draws.Concat(failures).Where(each => each.Time >= since).OrderBy(each => each.Time)];
    }

    /// <summary>
    /// A command that has just expired still counts until it is decided again, since it may be renewed.
    /// </summary>
    private bool IsCommandedToSpare(BlockMonitor block)
    {
        var state = block.State;
        if (state.SpareCommand is not { } command || !new UnitMonitor(block, command.Unit).IsInStore)
        {
            return false;
        }

        var mayBeRenewed = command == state.Command && state.CommandDecision is { Outcome: CommandOutcome.Sent };
        return command.Expires > _asset.Now || mayBeRenewed;
    }
}
